/*
 * Groups files into folders, from keys and sizes alone. Whether a folder ends after a file depends
 * on that file and not on how many bytes came before it, so a change moves no distant boundary.
 */
#ifndef PLAN_FOLDERS_H
#define PLAN_FOLDERS_H

#include "codec/codec.h"
#include "plan/cabinets.h"

typedef VEC(struct folder) folder_list;

/* Appends folders that cover members `first` to `end`, with only `first` and `count` set. */
bool plan_folders(const struct member *members, size_t first, size_t end, uint64_t mean_size,
                  folder_list *folders, struct error *err);

/* The same, in the way and at the size that suit an encoder under a cabinet cap (0 for none). */
bool plan_folders_for(const struct member *members, size_t first, size_t end,
                      struct codec_traits traits, uint64_t cap, folder_list *folders,
                      struct error *err);

/* What a member counts for towards a folder's size, so that tiny files cannot overfill one. */
uint64_t plan_weight(const struct member *member, uint64_t mean_size);

#endif
