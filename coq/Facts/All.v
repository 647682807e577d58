(** Every law that evidence may cite, as in [Sets.member_union x a b].

    The modules are loaded and not imported, so no law hides another name. *)
From Heapbridge Require
  Facts.Scalars Facts.Typing Facts.Lists Facts.Contents Facts.Sets Facts.Dicts.
