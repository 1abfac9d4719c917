#include "db/glue.h"

#include <gsf/gsf-input-impl.h>
#include <gsf/gsf-output-impl.h>
#include <pthread.h>
#include <string.h>

#define INPUT_TYPE "CabgenBlobInput"
#define OUTPUT_TYPE "CabgenFileOutput"

enum { LARGEST_SECTOR = 4096 };

struct input {
    GsfInput parent;
    struct glue_source *source;
    uint8_t sector[LARGEST_SECTOR]; /* for a read that brings no buffer */
};

struct output {
    GsfOutput parent;
    struct glue_target *target;
};

/* Parts of libgsf name no domain, and so warn in the one that belongs to the program. */
static const char *const LOG_DOMAINS[] = {"", "libgsf", "libgsf:msole"};

/* Past the end of the file lie zeros, to fill its last sector. */
static bool read_padded(struct glue_source *source, uint64_t offset, uint8_t *data, size_t size)
{
    uint64_t end = source->file->size;
    size_t present = offset < end ? (size_t)LESSER(size, end - offset) : 0;
    memset(data + present, 0, size - present);
    return !present || blob_read(source->file, offset, data, present, &source->failure);
}

static bool read_source(struct glue_source *source, uint64_t offset, uint8_t *data, size_t size)
{
    if (size > LARGEST_SECTOR)
        return read_padded(source, offset, data, size);
    if (offset < source->window_start ||
        offset + size > source->window_start + source->window_size) {
        source->window_size = 0;
        if (!read_padded(source, offset, source->window, sizeof source->window))
            return false;
        source->window_start = offset;
        source->window_size = sizeof source->window;
    }
    memcpy(data, source->window + (offset - source->window_start), size);
    return true;
}

static const guint8 *input_read(GsfInput *base, size_t size, guint8 *data)
{
    struct input *input = (struct input *)base;
    if (!data && size <= sizeof input->sector)
        data = input->sector;
    return data && read_source(input->source, (uint64_t)base->cur_offset, data, size) ? data : NULL;
}

/* The base class keeps the offset. An input's seek returns TRUE for failure. */
static gboolean input_seek(GsfInput *base, gsf_off_t offset, GSeekType whence)
{
    (void)base, (void)offset, (void)whence;
    return FALSE;
}

static GsfInput *input_dup(GsfInput *base, GError **error)
{
    (void)error;
    return glue_input_new(((struct input *)base)->source);
}

static void set_up_input(gpointer type_class, gpointer unused)
{
    (void)unused;
    GsfInputClass *methods = type_class;
    methods->Dup = input_dup;
    methods->Read = input_read;
    methods->Seek = input_seek;
}

static void write_through(struct glue_target *target, uint64_t offset, const void *data,
                          size_t size)
{
    struct error err;
    if (size && target->failure.kind == ERROR_NONE &&
        !target->file.write(target->file.context, offset, data, size, &err))
        target->failure = err;
}

static void empty_window(struct glue_target *target)
{
    write_through(target, target->window_start, target->window, target->window_size);
    target->window_size = 0;
}

static gboolean output_write(GsfOutput *base, size_t size, const guint8 *data)
{
    struct glue_target *target = ((struct output *)base)->target;
    uint64_t offset = (uint64_t)base->cur_offset;
    if (offset != target->window_start + target->window_size ||
        size > sizeof target->window - target->window_size) {
        empty_window(target);
        target->window_start = offset;
    }
    if (size > sizeof target->window) {
        write_through(target, offset, data, size);
    } else {
        memcpy(target->window + target->window_size, data, size);
        target->window_size += size;
    }
    return TRUE;
}

/* An output's seek returns TRUE for success. */
static gboolean output_seek(GsfOutput *base, gsf_off_t offset, GSeekType whence)
{
    (void)base, (void)offset, (void)whence;
    return TRUE;
}

static gboolean output_close(GsfOutput *base)
{
    empty_window(((struct output *)base)->target);
    return TRUE;
}

static void set_up_output(gpointer type_class, gpointer unused)
{
    (void)unused;
    GsfOutputClass *methods = type_class;
    methods->Write = output_write;
    methods->Seek = output_seek;
    methods->Close = output_close;
}

static void register_types(void)
{
    gsf_init();
    g_type_register_static_simple(GSF_INPUT_TYPE, INPUT_TYPE, sizeof(GsfInputClass), set_up_input,
                                  sizeof(struct input), NULL, 0);
    g_type_register_static_simple(GSF_OUTPUT_TYPE, OUTPUT_TYPE, sizeof(GsfOutputClass),
                                  set_up_output, sizeof(struct output), NULL, 0);
}

/* GLib keeps types for the life of the process, and libgsf registers its own without a lock. */
static gpointer object_new(const char *type_name)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_types);
    return g_object_new(g_type_from_name(type_name), NULL);
}

GsfInput *glue_input_new(struct glue_source *source)
{
    struct input *input = object_new(INPUT_TYPE);
    input->source = source;
    gsf_input_set_size(&input->parent, (gsf_off_t)(source->file->size + LARGEST_SECTOR));
    return &input->parent;
}

GsfOutput *glue_output_new(struct glue_target *target)
{
    struct output *output = object_new(OUTPUT_TYPE);
    output->target = target;
    return &output->parent;
}

static void drop_message(const gchar *domain, GLogLevelFlags level, const gchar *text,
                         gpointer unused)
{
    (void)domain, (void)level, (void)text, (void)unused;
}

struct glue_hush glue_hush(void)
{
    struct glue_hush hush;
    for (size_t i = 0; i < COUNT_OF(LOG_DOMAINS); i++)
        hush.handlers[i] = g_log_set_handler(
            LOG_DOMAINS[i], G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING | G_LOG_LEVEL_MESSAGE,
            drop_message, NULL);
    return hush;
}

void glue_unhush(struct glue_hush hush)
{
    for (size_t i = 0; i < COUNT_OF(LOG_DOMAINS); i++)
        g_log_remove_handler(LOG_DOMAINS[i], hush.handlers[i]);
}
