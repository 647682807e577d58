(** Every law that evidence may cite, as in [Sets.member_union x a b].

    The modules are loaded and not imported, so no law hides another name. *)
From Heapbridge Require
  Facts.Typing Facts.Integers Facts.Tuples Facts.Lists Facts.Sets Facts.Dicts Facts.Containers
  Facts.Records Facts.Strings Facts.Bits Facts.Finite Facts.Folds Facts.Scalars Facts.Contents
  Facts.Orders.
