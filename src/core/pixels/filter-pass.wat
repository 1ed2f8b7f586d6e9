;; One row of a separable filter, on a pixel's three channels at once.
(module
  ;; It starts with the taps. Each is two integers: a distance in bytes from $origin, and a weight.
  (memory (export "memory") 1)

  ;; Writes pixels from the address $target up to $end. A pixel's taps take $tapBytes from $firstTap on.
  ;; After each pixel, $origin and $firstTap move on by their steps. Weights have $bits fractional bits.
  (func (export "filterRow") (param $target i32) (param $end i32)
    (param $origin i32) (param $originStep i32) (param $firstTap i32) (param $tapStep i32) (param $tapBytes i32)
    (param $bits i32) (param $mask i32)
    (local $tap i32) (local $pixel v128) (local $total v128)
    (loop $eachPixel
      ;; The sum starts at one half, so that the shift below rounds it.
      (local.set $total (i32x4.splat (i32.shl (i32.const 1) (i32.sub (local.get $bits) (i32.const 1)))))
      (local.set $tap (local.get $firstTap))
      (loop $eachTap
        (local.set $pixel (v128.load32_zero (i32.add (local.get $origin) (i32.load (local.get $tap)))))
        (local.set $pixel (i32x4.extend_low_i16x8_u (i16x8.extend_low_i8x16_u (local.get $pixel))))
        (local.set $total
          (i32x4.add (local.get $total) (i32x4.mul (local.get $pixel) (v128.load32_splat offset=4 (local.get $tap)))))
        (local.set $tap (i32.add (local.get $tap) (i32.const 8)))
        (br_if $eachTap (i32.lt_s (local.get $tap) (i32.add (local.get $firstTap) (local.get $tapBytes)))))
      (local.set $total (v128.and (i32x4.shr_s (local.get $total) (local.get $bits)) (i32x4.splat (local.get $mask))))

      ;; Narrowing clips each channel to a byte. The next pixel overwrites the fourth byte.
      (local.set $total (i16x8.narrow_i32x4_s (local.get $total) (local.get $total)))
      (local.set $total (i8x16.narrow_i16x8_u (local.get $total) (local.get $total)))
      (i32.store (local.get $target) (i32x4.extract_lane 0 (local.get $total)))

      (local.set $target (i32.add (local.get $target) (i32.const 3)))
      (local.set $origin (i32.add (local.get $origin) (local.get $originStep)))
      (local.set $firstTap (i32.add (local.get $firstTap) (local.get $tapStep)))
      (br_if $eachPixel (i32.lt_s (local.get $target) (local.get $end))))))
