(** Another name for the laws of lists, which proofs by hand may use. *)
From Heapbridge Require Facts.Lists.
Include Heapbridge.Facts.Lists.
