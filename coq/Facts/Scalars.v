(** One name for the laws of integers, tuples and conversions, which proofs by hand may use. *)
From Heapbridge Require Import Core.Compat.
From Heapbridge Require Facts.Integers Facts.Tuples Facts.Typing.
Include Integers.
Include Tuples.
Notation truthiness := Typing.truthiness (only parsing).
Notation int_of_other := Typing.int_of_other (only parsing).
