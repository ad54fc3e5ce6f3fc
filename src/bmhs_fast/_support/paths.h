/* The CPU paths that this build has. Each defines the same few operations, with its name as their suffix, and the
   vectorised loops are written once on those. All is integer arithmetic, so every path computes the same bits.

   A block is 64 bytes:
     load, store
     random            the next output of eight xorshift128+ generators
     at_most           a bit for each byte in which a <= b
   A sum is a running total of bytes:
     zero, reduce      begin one; its value
     add_at_most       add the bytes of `data` where a <= b
     add_masked        add those whose bit is set
   A block is also 32 unsigned words of 16 bits, whose sums and differences stop at the ends of their range:
     spread            repeat two words
     words_over, add_words, least_word
   A vector is eight signed lanes of 32 bits:
     zeros, minus, lane_sum
     negatives         the lesser of each lane and 0
   The rest are for the few lanes of the k-d tree. AVX-512, with its sixteen, leaves them to AVX2:
     lanes_at, put_lanes, plus, either (bitwise or), any_negative
     within            each lane, but at least 0 and at most `most`
     shifted_times     (a >> shift) * b, modulo 2^32 */
#ifndef BMHS_PATHS_H
#define BMHS_PATHS_H

#include <string.h>

#include "compat.h"
#include "path_portable.h"

#if defined(BMHS_PLAIN_C)
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define BMHS_X86
#include <immintrin.h>
#if defined(__GNUC__) || defined(__clang__)
#define INSTRUCTIONS(list) __attribute__((target(list)))
#else
#define INSTRUCTIONS(list) /* MSVC accepts any intrinsic in any function */
#endif
#include "register_sse4.h"
#include "path_128.h"
#include "path_avx2.h"
#include "path_avx512.h"
#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#include "register_neon.h"
#include "path_128.h"
#endif

/* In a file of loops, PATH(load) is load_avx2 and so on, and TARGET lets a function use that path's instructions. */
#define TARGET PATH(TARGET)

#endif
