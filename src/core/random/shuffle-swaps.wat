;; The draws of NumPy's shuffle, from the Mersenne Twister (Matsumoto and Nishimura, 1998).
(module
  ;; The twister's state is 624 words. It lies at 0, its next state at 2496 and its outputs at 4992.
  ;; The swaps start at 7488.
  (memory (export "memory") 1)

  ;; Makes the next state and its outputs, four words at a time. A read past the state's end falls in
  ;; the next state, as the recurrence wants.
  (func (export "twist")
    (local $at i32) (local $following v128) (local $joined v128) (local $y v128)
    (loop $eachFour
      ;; The top bit of a word, joined to the other bits of the word that follows it.
      (local.set $following (v128.load offset=4 (local.get $at)))
      (local.set $joined
        (v128.bitselect (v128.load (local.get $at)) (local.get $following) (i32x4.splat (i32.const 0x80000000))))
      ;; The word 397 places on, with half of that.
      (local.set $y
        (v128.xor (v128.load offset=1588 (local.get $at)) (i32x4.shr_u (local.get $joined) (i32.const 1))))
      ;; Where the joined word is odd, the twist's constant goes in too.
      (local.set $y
        (v128.xor
          (local.get $y)
          (v128.and
            (i32x4.shr_s (i32x4.shl (local.get $following) (i32.const 31)) (i32.const 31))
            (i32x4.splat (i32.const 0x9908b0df)))))
      (v128.store offset=2496 (local.get $at) (local.get $y))

      ;; Tempering.
      (local.set $y (v128.xor (local.get $y) (i32x4.shr_u (local.get $y) (i32.const 11))))
      (local.set $y
        (v128.xor (local.get $y) (v128.and (i32x4.shl (local.get $y) (i32.const 7)) (i32x4.splat (i32.const 0x9d2c5680)))))
      (local.set $y
        (v128.xor (local.get $y) (v128.and (i32x4.shl (local.get $y) (i32.const 15)) (i32x4.splat (i32.const 0xefc60000)))))
      (local.set $y (v128.xor (local.get $y) (i32x4.shr_u (local.get $y) (i32.const 18))))
      (v128.store offset=4992 (local.get $at) (local.get $y))

      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $eachFour (i32.lt_s (local.get $at) (i32.const 2496)))))

  ;; Draws the swap of the place $index, and of those below it, by rejection sampling: a masked output is
  ;; accepted if it is no larger than its place. It uses the outputs from byte $at to byte $end, and returns
  ;; the highest place that still has no swap.
  (func (export "drawSwaps") (param $at i32) (param $end i32) (param $mask i32) (param $index i32) (result i32)
    (local $draw i32)
    (loop $eachOutput
      (local.set $draw (i32.and (i32.load offset=4992 (local.get $at)) (local.get $mask)))
      ;; The next draw overwrites one that is rejected, which spares a branch.
      (i32.store offset=7488 (i32.shl (local.get $index) (i32.const 2)) (local.get $draw))
      (local.set $index (i32.sub (local.get $index) (i32.le_s (local.get $draw) (local.get $index))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $eachOutput (i32.lt_s (local.get $at) (local.get $end))))
    (local.get $index)))
