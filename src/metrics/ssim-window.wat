;; SSIM's window across eleven rows of doubles, two values at a time.
(module
  ;; It starts with the weights up to the middle one, each of them twice.
  (memory (export "memory") 1)

  ;; $target and the rows are addresses.
  (func (export "weighRows") (param $rowBytes i32) (param $target i32)
    (param $row0 i32) (param $row1 i32) (param $row2 i32) (param $row3 i32) (param $row4 i32) (param $row5 i32)
    (param $row6 i32) (param $row7 i32) (param $row8 i32) (param $row9 i32) (param $row10 i32)
    (local $at i32)
    (loop $eachPair
      (i32.add (local.get $target) (local.get $at))
      ;; The window is symmetric, so rows at the same distance from the middle share a weight.
      (f64x2.mul
        (v128.load offset=0 (i32.const 0))
        (f64x2.add
          (v128.load (i32.add (local.get $row0) (local.get $at)))
          (v128.load (i32.add (local.get $row10) (local.get $at)))))
      (f64x2.mul
        (v128.load offset=16 (i32.const 0))
        (f64x2.add
          (v128.load (i32.add (local.get $row1) (local.get $at)))
          (v128.load (i32.add (local.get $row9) (local.get $at)))))
      f64x2.add
      (f64x2.mul
        (v128.load offset=32 (i32.const 0))
        (f64x2.add
          (v128.load (i32.add (local.get $row2) (local.get $at)))
          (v128.load (i32.add (local.get $row8) (local.get $at)))))
      f64x2.add
      (f64x2.mul
        (v128.load offset=48 (i32.const 0))
        (f64x2.add
          (v128.load (i32.add (local.get $row3) (local.get $at)))
          (v128.load (i32.add (local.get $row7) (local.get $at)))))
      f64x2.add
      (f64x2.mul
        (v128.load offset=64 (i32.const 0))
        (f64x2.add
          (v128.load (i32.add (local.get $row4) (local.get $at)))
          (v128.load (i32.add (local.get $row6) (local.get $at)))))
      f64x2.add
      (f64x2.mul
        (v128.load offset=80 (i32.const 0))
        (v128.load (i32.add (local.get $row5) (local.get $at))))
      f64x2.add
      v128.store
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $eachPair (i32.lt_s (local.get $at) (local.get $rowBytes))))))
