From Heapbridge Require Import Logic.Tactics.
Require Import Generated.CellStock.Definitions.

Theorem by_hand : implements CellStock_structure CellStock_put "CellStock.put".
Proof.
  ximplements. intros W HW cell count Hcount n Hn _.
  xunfold "CellStock.layout".
  xsteps.
  xfold "CellStock.layout". xsimpl.
Qed.
