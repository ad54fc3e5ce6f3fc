/* One 128-bit register with NEON. register_sse4.h has the same names, and path_128.h says what they mean. */

#define NAME_128 "neon"
#define TARGET_128
#define BITS128 BMHS_INLINE

typedef uint8x16_t v128;

#define AS(lanes, a) vreinterpretq_##lanes##_u8(a)
#define FROM(lanes, a) vreinterpretq_u8_##lanes(a)
#define LANE_BY_LANE(operation, lanes) FROM(lanes, operation##_##lanes(AS(lanes, a), AS(lanes, b)))
#define OWN_BITS FROM(u64, vdupq_n_u64(0x8040201008040201u))

BITS128 v128 v_load(const void *from) { return vld1q_u8((const uint8_t *)from); }
BITS128 void v_store(void *to, v128 a) { vst1q_u8((uint8_t *)to, a); }
BITS128 v128 v_spread32(uint32_t number) { return FROM(u32, vdupq_n_u32(number)); }
BITS128 v128 v_and(v128 a, v128 b) { return vandq_u8(a, b); }
BITS128 v128 v_or(v128 a, v128 b) { return vorrq_u8(a, b); }
BITS128 v128 v_xor(v128 a, v128 b) { return veorq_u8(a, b); }

BITS128 v128 v_at_most8(v128 a, v128 b) { return vcleq_u8(a, b); }
BITS128 uint32_t v_bits_of8(v128 flags) {
    const v128 bits = vandq_u8(flags, OWN_BITS);
    return vaddv_u8(vget_low_u8(bits)) | (uint32_t)vaddv_u8(vget_high_u8(bits)) << 8;
}
BITS128 v128 v_flags_of8(uint32_t bits) {
    return vtstq_u8(vcombine_u8(vdup_n_u8((uint8_t)bits), vdup_n_u8((uint8_t)(bits >> 8))), OWN_BITS);
}
BITS128 v128 v_add_up8(v128 partial, v128 a) { return FROM(u16, vpadalq_u8(AS(u16, partial), a)); }
BITS128 v128 v_widen(v128 partial) { return FROM(u64, vpaddlq_u32(vpaddlq_u16(AS(u16, partial)))); }

BITS128 v128 v_add16(v128 a, v128 b) { return LANE_BY_LANE(vqaddq, u16); }
BITS128 v128 v_subtract16(v128 a, v128 b) { return LANE_BY_LANE(vqsubq, u16); }
BITS128 v128 v_min16(v128 a, v128 b) { return LANE_BY_LANE(vminq, u16); }
BITS128 uint16_t v_least16(v128 a) { return vminvq_u16(AS(u16, a)); }

/* Sums and products are taken as unsigned, since some compilers treat an overflow of signed lanes as undefined. */
BITS128 v128 v_add32(v128 a, v128 b) { return LANE_BY_LANE(vaddq, u32); }
BITS128 v128 v_subtract32(v128 a, v128 b) { return LANE_BY_LANE(vsubq, u32); }
BITS128 v128 v_multiply32(v128 a, v128 b) { return LANE_BY_LANE(vmulq, u32); }
BITS128 v128 v_min32(v128 a, v128 b) { return LANE_BY_LANE(vminq, s32); }
BITS128 v128 v_max32(v128 a, v128 b) { return LANE_BY_LANE(vmaxq, s32); }
BITS128 v128 v_right32(v128 a, int shift) { return FROM(s32, vshlq_s32(AS(s32, a), vdupq_n_s32(-shift))); }
BITS128 int v_any_negative32(v128 a) { return vminvq_s32(AS(s32, a)) < 0; }
BITS128 int32_t v_sum32(v128 a) { return (int32_t)vaddvq_u32(AS(u32, a)); }

BITS128 v128 v_add64(v128 a, v128 b) { return LANE_BY_LANE(vaddq, u64); }
BITS128 int64_t v_sum64(v128 a) { return (int64_t)vaddvq_u64(AS(u64, a)); }
#define v_left64(a, shift) FROM(u64, vshlq_n_u64(AS(u64, a), shift))
#define v_right64(a, shift) FROM(u64, vshrq_n_u64(AS(u64, a), shift))
