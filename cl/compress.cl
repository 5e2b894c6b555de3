// Store only the chosen lanes of a vector, side by side, with no branch. It keeps lists dense.
// A Choice is of the lanes that are negative.

#if LANES == 16
// AVX-512 has an instruction for it.
typedef struct { ushort set; int count; } Choice;

FUNCTION Choice choice_of(int16 chosen) {
    ushort set = __builtin_ia32_cmpd512_mask(chosen, (int16)0, 1 /* less than */, 0xFFFF);
    return (Choice){set, popcount((uint)set)};
}

FUNCTION int16 chosen_ints(Choice choice, int16 values) {
    return __builtin_ia32_compresssi512_mask(values, values, choice.set);
}
#else
typedef struct { uint8 order; int count; } Choice;

// For each set of lanes, their numbers in rising order, four bits each.
#define LANE_IF(set, lane) ((set) >> (lane) & 1 ? (lane) << 4 * BITS_IN((set) & ((1 << (lane)) - 1)) : 0)
#define BITS_IN(set) ((0x4332322132212110ul >> 4 * ((set) & 15) & 7) + (0x4332322132212110ul >> 4 * ((set) >> 4) & 7))
#define ORDER(set) (LANE_IF(set, 1) | LANE_IF(set, 2) | LANE_IF(set, 3) | LANE_IF(set, 4) | LANE_IF(set, 5) | \
                    LANE_IF(set, 6) | LANE_IF(set, 7))
#define ORDERS_4(set) ORDER(set), ORDER(set + 1), ORDER(set + 2), ORDER(set + 3)
#define ORDERS_16(set) ORDERS_4(set), ORDERS_4(set + 4), ORDERS_4(set + 8), ORDERS_4(set + 12)
#define ORDERS_64(set) ORDERS_16(set), ORDERS_16(set + 16), ORDERS_16(set + 32), ORDERS_16(set + 48)
__constant uint ORDERS[256] = {ORDERS_64(0), ORDERS_64(64), ORDERS_64(128), ORDERS_64(192)};

FUNCTION Choice choice_of(int8 chosen) {
#if defined(__AVX2__) && defined(__clang__)
    uint set = __builtin_ia32_movmskps256(as_float8(chosen));
#else
    uint set = FOLD(FOLD(FOLD(chosen >> 31 & (int8)(1, 2, 4, 8, 16, 32, 64, 128))));
#endif
    return (Choice){(uint8)ORDERS[set] >> (uint8)(0, 4, 8, 12, 16, 20, 24, 28), popcount(set)};
}

FUNCTION int8 chosen_ints(Choice choice, int8 values) {
#if defined(__AVX2__) && defined(__clang__)
    return __builtin_ia32_permvarsi256(values, as_int8(choice.order));  // what shuffle() should compile to
#else
    return shuffle(values, choice.order);
#endif
}
#endif

FUNCTION lanes chosen_reals(Choice choice, lanes values) {
#if DOUBLES
    int16 words = as_int16(values);
    words.even = chosen_ints(choice, words.even);
    words.odd = chosen_ints(choice, words.odd);
    return as_double8(words);
#else
    return from_bits(chosen_ints(choice, bits_of(values)));
#endif
}
