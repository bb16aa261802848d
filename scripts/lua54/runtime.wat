;; What the build adds to Lua: all its imports, and functions that take the place of those with the same name.
;; Nothing here is metered, and nothing here returns early on an error unless it says so.
;; The numbers are those of sandboxes/lua54/abi.ts and structs.ts, and of sandboxes/lua/kinds.ts.

(import "host" "allocate" (func $host_allocate (param i32 i32) (result i32)))
(import "host" "resize" (func $host_resize (param i32 i32) (result i32)))
(import "host" "free" (func $host_free (param i32)))
(import "host" "outOfMemory" (func $host_out_of_memory))
(import "host" "paceCollector" (func $host_pace_collector (param i32 i32) (result i32)))
(import "host" "call" (func $host_call (param i32 i32) (result i32)))
(import "host" "readSource" (func $host_read_source (param i32 i32 i32) (result i32)))
(import "host" "write" (func $host_write (param i32 i32 i32 i32) (result i32)))
(import "host" "read" (func $host_read (param i32 i32 i32 i32) (result i32)))
(import "host" "now" (func $host_now (result f64)))
(import "host" "gmtime" (func $host_gmtime (param i64 i32)))
(import "host" "mktime" (func $host_mktime (param i32) (result i64)))
(import "host" "strftime" (func $host_strftime (param i32 i32 i32 i32) (result i32)))
(import "host" "formatFloat" (func $host_format_float (param i32 i32 i32 i32) (result i32)))
(import "host" "parseFloat" (func $host_parse_float (param i32 i32) (result f64)))

;; The C library finds no files (EACCES), no seekable stream (ESPIPE), no environment (ENOSYS) and no heap of its own.
(func $openat (param i32 i32 i32 i32) (result i32)
  (i32.const -2)
)
(func $fd_seek (param i32 i64 i32 i32) (result i32)
  (i32.const 70)
)
(func $environ_sizes_get (param i32 i32) (result i32)
  (i32.const 52)
)
(func $malloc (param i32) (result i32)
  (i32.const 0)
)
(func $claim_more_memory (param i32) (result i32)
  (i32.const 0)
)

;; Local time is UTC.
(func $tzset (param i32 i32 i32)
)
(func $localtime (param $time i64) (param $fields i32)
  (call $host_gmtime (local.get $time) (local.get $fields))
)

;; A position that size_t can hold, and that lies as far outside any string as the one that was given.
(func $saturate (param $value i64) (result i64)
  (local.set $value
    (select (i64.const 0x7fffffff) (local.get $value) (i64.gt_s (local.get $value) (i64.const 0x7fffffff))))
  (select (i64.const -0x7fffffff) (local.get $value) (i64.lt_s (local.get $value) (i64.const -0x7fffffff)))
)

;; snprintf of one value. Lua always leaves room for any integer.
(func $format_number (param $text i32) (param $room i32) (param $format i32) (param $argument i32) (result i32)
  (local $length i32)
  (local $at i32)
  (local $value i64)
  (local $rest i64)
  ;; Unless the format is "%lld".
  (if (i32.or (i32.ne (i32.load (local.get $format)) (i32.const 0x646c6c25)) (i32.load8_u offset=4 (local.get $format)))
    (then
      (local.set $length
        (call $host_format_float (local.get $text) (local.get $room) (local.get $format) (local.get $argument)))
      (if (i32.ge_s (local.get $length) (i32.const 0)) (then (return (local.get $length))))
      (return (call $snprintf (local.get $text) (local.get $room) (local.get $format) (local.get $argument)))))
  (local.set $value (i64.load (local.get $argument)))
  (if (i64.lt_s (local.get $value) (i64.const 0))
    (then
      (i32.store8 (local.get $text) (i32.const 0x2d))
      (local.set $length (i32.const 1))
      (local.set $value (i64.sub (i64.const 0) (local.get $value)))))
  (local.set $rest (i64.const 1))
  (loop $count
    (local.set $length (i32.add (local.get $length) (i32.const 1)))
    ;; 10^19 is above every magnitude, and is the last power that 64 bits hold.
    (br_if $count (i64.le_u (local.tee $rest (i64.mul (local.get $rest) (i64.const 10))) (local.get $value))))
  (i32.store8 (local.tee $at (i32.add (local.get $text) (local.get $length))) (i32.const 0))
  (loop $digits
    (local.set $rest (i64.div_u (local.get $value) (i64.const 10)))
    (i64.store8
      (local.tee $at (i32.sub (local.get $at) (i32.const 1)))
      (i64.add (i64.const 0x30) (i64.sub (local.get $value) (i64.mul (local.get $rest) (i64.const 10)))))
    (br_if $digits (i64.ne (local.tee $value (local.get $rest)) (i64.const 0))))
  (local.get $length)
)

(func $parse_number (param $text i32) (param $end i32) (result f64)
  (local $value f64)
  (local.set $value (call $host_parse_float (local.get $text) (local.get $end)))
  (if (result f64) (f64.eq (local.get $value) (local.get $value))
    (then (local.get $value))
    (else (call $strtod (local.get $text) (local.get $end))))
)

;; Takes the arguments of an indirect call to a lua_Alloc. For a new block, $oldSize is its kind.
(func $frealloc (param i32) (param $block i32) (param $oldSize i32) (param $size i32) (param i32) (result i32)
  (if (i32.eqz (local.get $size))
    (then
      (if (local.get $block) (then (call $host_free (local.get $block))))
      (return (i32.const 0))))
  (if (result i32) (local.get $block)
    (then (call $host_resize (local.get $block) (local.get $size)))
    (else (call $host_allocate (local.get $size) (local.get $oldSize))))
)

;; luaM_realloc_ for the array part of a table, so that a new one has the kind "table".
(func $resize_array (param $L i32) (param $block i32) (param $oldSize i32) (param $size i32) (result i32)
  (if (result i32) (local.get $block)
    (then (call $luaM_realloc_ (local.get $L) (local.get $block) (local.get $oldSize) (local.get $size)))
    (else (call $luaM_malloc_ (local.get $L) (local.get $size) (i32.const 5))))
)

;; A collection for library functions, where it is safe to run finalizers and shrink stacks. The emergency one in
;; tryagain does neither. If the script has stopped the collector, or a finalizer is running, that is all there is.
(export "collect" (func $collect))
(func $collect (param $L i32)
  (if (i32.eqz (i32.load8_u offset=82 (i32.load offset=16 (local.get $L))))
    (then (call $luaC_fullgc (local.get $L) (i32.const 0))))
  (call $luaC_fullgc (local.get $L) (i32.const 1))
)

;; Stock Lua gives up on a luaL_Buffer at the first refusal.
(func $resize_buffer (param i32) (param $block i32) (param $oldSize i32) (param $size i32) (param i32) (param $L i32) (result i32)
  (local $resized i32)
  (if (i32.eqz (local.get $block)) (then (local.set $oldSize (i32.const 2))))
  (local.set $resized
    (call $frealloc (i32.const 0) (local.get $block) (local.get $oldSize) (local.get $size) (i32.const 0)))
  (if (local.get $resized) (then (return (local.get $resized))))
  (call $collect (local.get $L))
  (local.set $resized
    (call $frealloc (i32.const 0) (local.get $block) (local.get $oldSize) (local.get $size) (i32.const 0)))
  (if (i32.eqz (local.get $resized)) (then (call $host_out_of_memory)))
  (local.get $resized)
)

;; Stock Lua turns the stack's pointers into offsets first, and so cannot collect garbage to make room, nor could the
;; host read the line. This one keeps them whole until the stack has moved. Sizes are in slots, less the 5 extra ones.
(func $luaD_reallocstack (param $L i32) (param $size i32) (param i32) (result i32)
  (local $old i32)
  (local $oldBytes i32)
  (local $bytes i32)
  (local $stack i32)
  (local $shift i32)
  (local $at i32)
  (local.set $old (i32.load offset=28 (local.get $L)))
  (local.set $oldBytes (i32.add (i32.sub (i32.load offset=24 (local.get $L)) (local.get $old)) (i32.const 80)))
  (local.set $bytes (i32.add (i32.shl (local.get $size) (i32.const 4)) (i32.const 80)))
  (local.set $stack (call $luaM_realloc_ (local.get $L) (local.get $old) (local.get $oldBytes) (local.get $bytes)))
  (local.set $shift (i32.sub (local.get $stack) (local.get $old)))
  ;; stack, stack_last, top and tbclist
  (i32.store offset=28 (local.get $L) (local.get $stack))
  (i32.store offset=24 (local.get $L) (i32.add (local.get $stack) (i32.shl (local.get $size) (i32.const 4))))
  (i32.store offset=12 (local.get $L) (i32.add (i32.load offset=12 (local.get $L)) (local.get $shift)))
  (i32.store offset=36 (local.get $L) (i32.add (i32.load offset=36 (local.get $L)) (local.get $shift)))
  (local.set $at (i32.load offset=32 (local.get $L)))
  (loop $upvalues
    (if (local.get $at)
      (then
        (i32.store offset=8 (local.get $at) (i32.add (i32.load offset=8 (local.get $at)) (local.get $shift)))
        (local.set $at (i32.load offset=16 (local.get $at)))
        (br $upvalues))))
  (local.set $at (i32.load offset=20 (local.get $L)))
  (loop $frames
    (i32.store (local.get $at) (i32.add (i32.load (local.get $at)) (local.get $shift)))
    (i32.store offset=4 (local.get $at) (i32.add (i32.load offset=4 (local.get $at)) (local.get $shift)))
    (br_if $frames (local.tee $at (i32.load offset=8 (local.get $at)))))
  (loop $newSlots
    (if (i32.lt_u (local.get $oldBytes) (local.get $bytes))
      (then
        (i32.store8 offset=8 (i32.add (local.get $stack) (local.get $oldBytes)) (i32.const 0))
        (local.set $oldBytes (i32.add (local.get $oldBytes) (i32.const 16)))
        (br $newSlots))))
  (i32.const 1)
)

;; Starts the unwinding: every caller now returns at once, up to the protected call that owns $buffer.
(func $longjmp (param $buffer i32) (param i32)
  (i32.store (i32.const 35120) (i32.sub (local.get $buffer) (i32.const 4)))
)

;; Its frame is a lua_longjmp: previous at 0, and status at 160. The jmp_buf between holds a PROTECTED_CALL.
;; The frame is taken with stackAlloc, which is metered, so the host learns how deep the C stack has gone.
(func $luaD_rawrunprotected (param $L i32) (param $function i32) (param $data i32) (result i32)
  (local $frame i32)
  (local $cCalls i32)
  (local $target i32)
  (local.set $frame (call $stackAlloc (i32.const 176)))
  (local.set $cCalls (i32.load offset=96 (local.get $L)))
  (i32.store (local.get $frame) (i32.load offset=48 (local.get $L)))
  (i32.store offset=4 (local.get $frame) (i32.load (i32.const 35124)))
  (i32.store offset=8 (local.get $frame) (local.get $L))
  (i32.store offset=160 (local.get $frame) (i32.const 0))
  (i32.store offset=48 (local.get $L) (local.get $frame))
  (i32.store (i32.const 35124) (local.get $frame))
  (call_indirect (type $4) (local.get $L) (local.get $data) (local.get $function))
  (if (local.tee $target (i32.load (i32.const 35120)))
    (then
      (if (i32.ne (local.get $target) (local.get $frame)) (then (return (i32.const 0))))
      (i32.store (i32.const 35120) (i32.const 0))))
  (i32.store (i32.const 35124) (i32.load offset=4 (local.get $frame)))
  (i32.store offset=48 (local.get $L) (i32.load (local.get $frame)))
  (i32.store offset=96 (local.get $L) (local.get $cCalls))
  (global.set $global$0 (i32.add (local.get $frame) (i32.const 176)))
  (i32.load offset=160 (local.get $frame))
)
