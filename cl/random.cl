// Threefry-2x32 with 13 rounds (Salmon, Moraes, Dror and Shaw, 2011): a bijection of 64-bit counters for each
// key, so the stream never repeats. It needs no multiplication, and so runs at full width in any vector unit.

typedef VECTOR(uint) uint_lanes;
typedef struct { uint_lanes x, y; } Random;

#define LANE_INDICES CONVERT(uint, LOAD(LANE_NUMBERS))

__constant uint ROTATIONS[8] = {13, 15, 26, 6, 17, 29, 16, 24};

// For LANES counters in a row.
FUNCTION Random random_from(ulong counter, uint key0, uint key1) {
    uint keys[3] = {key0, key1, 0x1BD11BDAu ^ key0 ^ key1};
    uint_lanes x = (uint)counter, y = (uint)(counter >> 32);
#if LANES > 1
    x += LANE_INDICES;
    y -= REINTERPRET(uint, x < (uint)counter);  // the carry
#endif
    x += keys[0];
    y += keys[1];
#pragma unroll
    for (int round = 1; round <= 13; round++) {
        x += y;
        y = rotate(y, (uint_lanes)ROTATIONS[(round - 1) % 8]) ^ x;
        if (round % 4 == 0) {
            x += keys[round / 4 % 3];
            y += keys[(round / 4 + 1) % 3] + round / 4;
        }
    }
    return (Random){x, y};
}
