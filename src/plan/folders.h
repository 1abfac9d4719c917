/*
 * Groups files into folders, from keys and sizes alone. Whether a folder ends after a file depends
 * on that file and not on how many bytes came before it, so a change moves no distant boundary.
 */
#ifndef PLAN_FOLDERS_H
#define PLAN_FOLDERS_H

#include "plan/cabinets.h"

typedef VEC(struct folder) folder_list;

/* The mean folder size for a level's preferred one, under a cabinet cap (0 for none). */
uint64_t plan_folder_size(uint64_t preferred, uint64_t cap);

/* Appends folders that cover members `first` to `end`, with only `first` and `count` set. */
bool plan_folders(const struct member *members, size_t first, size_t end, uint64_t mean_size,
                  folder_list *folders, struct error *err);

#endif
