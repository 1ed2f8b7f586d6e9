;; The dot products of three rows of doubles with three others, so that each load serves three times.
(module
  ;; It starts with the nine results, each as the sums of its even and of its odd terms.
  (memory (export "memory") 1)

  ;; $first and $second are the addresses of the two groups of rows.
  (func (export "nineProducts") (param $first i32) (param $second i32) (param $rowBytes i32)
    (local $end i32) (local $twoRows i32)
    (local $left v128) (local $right0 v128) (local $right1 v128) (local $right2 v128)
    (local $sum00 v128) (local $sum01 v128) (local $sum02 v128)
    (local $sum10 v128) (local $sum11 v128) (local $sum12 v128)
    (local $sum20 v128) (local $sum21 v128) (local $sum22 v128)
    (local.set $end (i32.add (local.get $first) (local.get $rowBytes)))
    (local.set $twoRows (i32.add (local.get $rowBytes) (local.get $rowBytes)))
    (loop $eachPair
      (local.set $right0 (v128.load (local.get $second)))
      (local.set $right1 (v128.load (i32.add (local.get $second) (local.get $rowBytes))))
      (local.set $right2 (v128.load (i32.add (local.get $second) (local.get $twoRows))))

      (local.set $left (v128.load (local.get $first)))
      (local.set $sum00 (f64x2.add (local.get $sum00) (f64x2.mul (local.get $left) (local.get $right0))))
      (local.set $sum01 (f64x2.add (local.get $sum01) (f64x2.mul (local.get $left) (local.get $right1))))
      (local.set $sum02 (f64x2.add (local.get $sum02) (f64x2.mul (local.get $left) (local.get $right2))))

      (local.set $left (v128.load (i32.add (local.get $first) (local.get $rowBytes))))
      (local.set $sum10 (f64x2.add (local.get $sum10) (f64x2.mul (local.get $left) (local.get $right0))))
      (local.set $sum11 (f64x2.add (local.get $sum11) (f64x2.mul (local.get $left) (local.get $right1))))
      (local.set $sum12 (f64x2.add (local.get $sum12) (f64x2.mul (local.get $left) (local.get $right2))))

      (local.set $left (v128.load (i32.add (local.get $first) (local.get $twoRows))))
      (local.set $sum20 (f64x2.add (local.get $sum20) (f64x2.mul (local.get $left) (local.get $right0))))
      (local.set $sum21 (f64x2.add (local.get $sum21) (f64x2.mul (local.get $left) (local.get $right1))))
      (local.set $sum22 (f64x2.add (local.get $sum22) (f64x2.mul (local.get $left) (local.get $right2))))

      (local.set $first (i32.add (local.get $first) (i32.const 16)))
      (local.set $second (i32.add (local.get $second) (i32.const 16)))
      (br_if $eachPair (i32.lt_s (local.get $first) (local.get $end))))
    (v128.store (i32.const 0) (local.get $sum00))
    (v128.store (i32.const 16) (local.get $sum01))
    (v128.store (i32.const 32) (local.get $sum02))
    (v128.store (i32.const 48) (local.get $sum10))
    (v128.store (i32.const 64) (local.get $sum11))
    (v128.store (i32.const 80) (local.get $sum12))
    (v128.store (i32.const 96) (local.get $sum20))
    (v128.store (i32.const 112) (local.get $sum21))
    (v128.store (i32.const 128) (local.get $sum22))))
