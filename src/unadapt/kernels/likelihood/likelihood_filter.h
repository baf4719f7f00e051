/* Rough, hopeful scores of all fragment lengths at once, in half nats. Only the lengths that survive get the
 * full score. Included once per instruction set; each finds the same lengths. */
#include "lanes.h"

TARGET ALWAYS_INLINE void AT_WIDTH(encode)(Read *read, int quality_base) {
    const Lanes unknown = SPLAT(FILTER_N), good = SPLAT(smaller(quality_base + GOOD_QUALITY - 1, 127));
    int8_t *const codes = read->codes, *const symbols = read->symbols;
#ifndef LOOK_UP
    int8_t *const losses = read->losses;
#endif
    const uint8_t *const bases = read->bases, *const qualities = read->qualities;
    const int32_t length = read->length;
    for (int32_t at = 0; at < length; at += LANES) {
        const Lanes code = AND(LOAD(bases + at), unknown), quality = LOAD(qualities + at);
        STORE(codes + at, code);
        STORE(symbols + at, IF_GREATER(quality, good, code, ADD(code, SPLAT(FILTER_POOR))));
#ifndef LOOK_UP
        const Lanes loss = IF_GREATER(quality, good, SPLAT(GOOD_MISMATCH), SPLAT(POOR_MISMATCH));
        STORE(losses + at, IF_EQUAL(code, unknown, SPLAT(0), loss));
#endif
    }
    for (int32_t at = length; at < length + LANES + 2 * MAX_PROBES; at += LANES) {
        STORE(codes + at, unknown);
        STORE(symbols + at, unknown);
#ifndef LOOK_UP
        STORE(losses + at, SPLAT(0));
#endif
    }
}

/* One probe against the read's bases from `at` on. */
TARGET ALWAYS_INLINE Lanes AT_WIDTH(compare)(const Probe *probe, const Read *read, ptrdiff_t at) {
#ifdef LOOK_UP
    return LOOK_UP(probe->scores, LOAD(read->symbols + at));
#else
    const Lanes losses = MAX(LOAD(read->losses + at), LOAD(probe->loss));
    return IF_EQUAL(LOAD(read->codes + at), LOAD(probe->code), SPLAT(FILTER_MATCH), losses);
#endif
}

/* An adapter's first bases from each of the read's bases at `at`, for `count` vectors in a row. In a pair, the other
 * evidence makes up for a missing base; a single read is also compared with the adapter short of one. */
TARGET ALWAYS_INLINE void AT_WIDTH(probe_adapters)(const Probe *probes, const MateModel *mate, const Read *read,
                                                   int32_t at, int paired, int count, Lanes *best) {
    const int probe_count = paired ? PAIR_PROBES : MAX_PROBES;
    for (int n = 0; n < count; n++) best[n] = SPLAT(mate->adapter_count ? -BREAK_OFF / HALF_NAT : 0);
    for (const Adapter *adapter = mate->adapters; adapter < mate->adapters + mate->adapter_count; adapter++) {
        Lanes whole[VECTORS_AT_ONCE], gapped[VECTORS_AT_ONCE];
        ptrdiff_t from[VECTORS_AT_ONCE];
        for (int n = 0; n < count; n++) {
            from[n] = smaller(at + n * LANES + adapter->lead, read->length); /* past the end, all scores are 0 */
            whole[n] = gapped[n] = SPLAT(0); /* the missing base is charged at the end */
        }
#pragma GCC unroll 4
        for (int j = 0; j < probe_count; j++) {
            const Probe *own = probes + adapter->probes[j], *next = probes + adapter->probes[j + 1];
            for (int n = 0; n < count; n++) {
                gapped[n] = ADD(MAX(gapped[n], whole[n]), AT_WIDTH(compare)(next, read, from[n] + j));
                whole[n] = ADD(whole[n], AT_WIDTH(compare)(own, read, from[n] + j));
            }
        }
        for (int n = 0; n < count; n++) {
            best[n] = MAX(best[n], whole[n]);
            if (!paired) best[n] = MAX(best[n], ADD(gapped[n], SPLAT(-MISSING_BASE / HALF_NAT)));
        }
    }
}

/* Adds the bases `from`, `from + step`, ... of one mate, against the other's from `at`, `at - step`, ... onward. */
TARGET ALWAYS_INLINE void AT_WIDTH(probe_mate)(const Probe *probes, const Read *one, int32_t from, int step,
                                               const Read *other, int32_t at, int count, Lanes *scores) {
    ptrdiff_t starts[VECTORS_AT_ONCE];
    for (int n = 0; n < count; n++) starts[n] = smaller(at + n * LANES, other->length + OVERLAP_PROBES);
    for (ptrdiff_t i = 0; i < OVERLAP_PROBES; i++) {
        const Probe *probe = probes + (one->symbols[from + i * step] ^ FILTER_COMPLEMENT);
        for (int n = 0; n < count; n++) scores[n] = ADD(scores[n], AT_WIDTH(compare)(probe, other, starts[n] - i * step));
    }
}

/* The rough scores of `count` vectors of lengths from `at` on. */
TARGET ALWAYS_INLINE void AT_WIDTH(score_cuts)(const Search *search, const Read *reads, int32_t at, int count,
                                               Lanes *restrict scores) {
    const MateModel *mates = search->model->mates;
    Lanes one[VECTORS_AT_ONCE], two[VECTORS_AT_ONCE], overlaps[VECTORS_AT_ONCE];
    if (search->mate_count == 1) {
        AT_WIDTH(probe_adapters)(search->probes, mates, reads, at, 0, count, scores);
        return;
    }
    AT_WIDTH(probe_adapters)(search->probes, mates, reads, at, 1, count, one);
    AT_WIDTH(probe_adapters)(search->probes, mates + 1, reads + 1, at, 1, count, two);
    for (int n = 0; n < count; n++) overlaps[n] = SPLAT(0);
    AT_WIDTH(probe_mate)(search->probes, reads, 0, 1, reads + 1, at - 1, count, overlaps);
    AT_WIDTH(probe_mate)(search->probes, reads + 1, 0, 1, reads, at - 1, count, overlaps);
    for (int n = 0; n < count; n++) {
        const Lanes overlap = MIN(MAX(overlaps[n], SPLAT(-64)), SPLAT(48)); /* so that the sum fits a byte */
        scores[n] = MAX(ADD(ADD(one[n], two[n]), overlap), ADD(MAX(one[n], two[n]), SPLAT(-JUNK_MATE / HALF_NAT)));
    }
}

TARGET ALWAYS_INLINE uint64_t AT_WIDTH(find_late_starts)(const MateModel *mate, const Read *read, int32_t at) {
    uint64_t starts = 0;
    if (at >= read->length) return 0;
    for (const Adapter *adapter = mate->adapters; adapter < mate->adapters + mate->adapter_count; adapter++)
        for (int start = 0; start <= smaller(LATEST_START, adapter->length - LATE_START_MATCHES); start += LANES) {
            Lanes matches = SPLAT(0);
            for (int j = 0; j < LATE_START_PROBES; j++)
                matches = COUNT_EQUAL(matches, LOAD(adapter->probes + start + j), SPLAT(read->codes[at + j]));
            starts |= GREATER_BITS(matches, SPLAT(LATE_START_MATCHES - 1)) << start;
        }
    return starts & ~(uint64_t)1;
}

/* The lengths at which an adapter may start. */
TARGET static void AT_WIDTH(filter_cuts)(const Search *search, Read *restrict reads, Survivors *restrict survivors) {
    const Model *model = search->model;
    const int paired = search->mate_count == 2;
    const int32_t end = larger(reads[0].length, reads[paired].length);
    const Lanes bar = SPLAT(larger(log_tail(model, end), -DEEPEST_PRIOR) / HALF_NAT - search->margin);
    for (int mate = 0; mate <= paired; mate++) AT_WIDTH(encode)(reads + mate, search->quality_base);
    for (int n = 0; n <= (model->dimer_length > 0); n++)
        for (int mate = 0; mate <= paired; mate++)
            reads[mate].late_starts[n] = AT_WIDTH(find_late_starts)(model->mates + mate, reads + mate, n * model->dimer_length);
    uint64_t dimer = (reads[0].late_starts[0] | reads[paired].late_starts[0]) != 0;
    const int has_later_dimer = model->dimer_length && (reads[0].late_starts[1] | reads[paired].late_starts[1]);
    for (int32_t at = 0; at < end;) {
        Lanes scores[VECTORS_AT_ONCE];
        const int count = smaller((end - at + LANES - 1) / LANES, VECTORS_AT_ONCE);
        switch (count) { /* a constant count keeps the vectors in registers */
        case 1: AT_WIDTH(score_cuts)(search, reads, at, 1, scores); break;
        case 2: AT_WIDTH(score_cuts)(search, reads, at, 2, scores); break;
        case 3: AT_WIDTH(score_cuts)(search, reads, at, 3, scores); break;
        case 4: AT_WIDTH(score_cuts)(search, reads, at, 4, scores); break;
        default: AT_WIDTH(score_cuts)(search, reads, at, VECTORS_AT_ONCE, scores);
        }
        for (int n = 0; n < count; n++, at += LANES, dimer = 0) {
            if (has_later_dimer && at <= model->dimer_length && model->dimer_length < at + LANES)
                dimer |= (uint64_t)1 << (model->dimer_length - at);
            survive(survivors, GREATER_BITS(scores[n], ADD(bar, LOAD(search->costs + at))) | dimer, at, end);
        }
    }
}

/* Where an adapter's anchor first lies in an encoded read, or -1. */
TARGET static int32_t AT_WIDTH(find_anchor)(const Adapter *adapter, const Read *read) {
    for (int32_t at = 0; at + ANCHOR_BASES <= read->length; at += LANES) {
        Lanes matches = SPLAT(0);
        for (int j = 0; j < ANCHOR_BASES; j++)
            matches = COUNT_EQUAL(matches, LOAD(read->codes + at + j), SPLAT(adapter->probes[adapter->anchor + j]));
        const uint64_t bits = GREATER_BITS(matches, SPLAT(ANCHOR_BASES - 1));
        if (bits) return at + __builtin_ctzll(bits);
    }
    return -1;
}

/* The lengths past both reads' ends at which the mates may overlap. */
TARGET static void AT_WIDTH(filter_overlaps)(const Search *search, const Read *reads, Survivors *survivors) {
    const int32_t one = reads[0].length, two = reads[1].length, end = one + two - SHORTEST_OVERLAP + 1;
    for (int32_t at = larger(one, two); at < end; at += LANES) {
        Lanes score = SPLAT(0);
        AT_WIDTH(probe_mate)(search->probes, reads, one - 1, -1, reads + 1, at - one, 1, &score);
        AT_WIDTH(probe_mate)(search->probes, reads + 1, two - 1, -1, reads, at - two, 1, &score);
        survive(survivors, GREATER_BITS(score, SPLAT(OVERLAP_BAR)), at, end);
    }
}
