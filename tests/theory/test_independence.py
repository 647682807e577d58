"""The side condition of the noninterference rule tells disjoint methods from the rest."""

PRELUDE = """
From Heapbridge Require Import Bridge.Noninterference.
Definition M := {| fields := [TInt; TInt; TSet TInt]; invariant := Const (VBool true) |}.
Definition x := Var SInt 0%N.
Definition y := Var SInt 1%N.
Definition items := Var SSet 2%N.
Definition v := Var SInt 3%N.
Definition yes := Const (VBool true).
Definition make allowed changes answer :=
  {| parameters := [TInt]; returns := TAny; succeeds := allowed; updates := changes;
     result := answer |}.
Definition add_to_x := make (App OLe [v; x]) [App OAdd [x; v]; y; items] x.
"""

# Beside a method that reads and writes only x: the guard, the updates and the result.
CASES = {
    "writes_another_field": ("yes [x; App OAdd [y; v]; items] y", True),
    "reads_another_field": ("(App OLe [y; v]) [x; y; items] y", True),
    "binds_variable_zero": ("yes [x; y; Select (App OLe [x; x]) [items]] v", True),
    "overwrites_the_field": ("yes [v; y; items] v", False),
    "returns_the_field": ("yes [x; y; items] x", False),
    "tests_the_field": ("(App OLe [x; v]) [x; y; items] v", False),
    "copies_the_field": ("yes [x; x; items] v", False),
    "captures_the_field": ("yes [x; y; Select (App OLe [x; y]) [items; x]] v", False),
    "casts_the_field": ("yes [Var SBool 0%N; y; items] v", False),
    "lacks_an_update": ("yes [x; y] v", False),
}


def test_independent_accepts_just_the_disjoint_methods(coq):
    coq(
        PRELUDE
        + "".join(
            f"Example {name} : independent M add_to_x (make {method}) = {str(apart).lower()}"
            " := eq_refl.\n"
            for name, (method, apart) in CASES.items()
        )
    )
