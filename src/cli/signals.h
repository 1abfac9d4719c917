/* Signals that ask the program to stop, turned into a request that the job can clean up after. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

/* Also makes a closed pipe and a file size limit errors of the write that meets them. */
void signals_catch(void);

/* A cabgen_cancel_fn. */
int signals_should_stop(void *context);

/* Dies of the signal that was caught, if any, so that a shell or Make stops too. */
void signals_pass_on(void);

#endif
