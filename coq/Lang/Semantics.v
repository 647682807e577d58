(** The semantics of the concrete language.

    [run] relates a start to the end of one run.  [exec] is the omni-big-step
    judgement: every run ends, touches only live cells, and meets the
    postcondition.  Allocation may pick any address that is not live. *)
From Heapbridge Require Export Lang.Syntax.

Inductive outcome :=
  | Normal (e : env)
  | Broke (e : env)
  | Continued (e : env)
  | Returned (v : val)
  | Failed.

Definition value_of (e : env) (t : term) : val := as_val (eval e t).
Definition address_of (e : env) (t : term) : option loc :=
  match eval e t with DVal (VLoc l) => Some l | _ => None end.

(** The address that a statement touches, if it touches one. *)
Definition accessed (s : stmt) : option term :=
  match s with Read _ a | Write a _ | Free a => Some a | _ => None end.

(** The outcome of a statement that neither touches the heap nor has parts. *)
Definition immediate (e : env) (s : stmt) : option outcome :=
  match s with
  | Skip => Some (Normal e)
  | Assign x t => Some (Normal (assign x (eval e t) e))
  | Break => Some (Broke e)
  | Continue => Some (Continued e)
  | Return t => Some (Returned (value_of e t))
  | Raise => Some Failed
  | _ => None
  end.

(** How a loop reads the outcome of its body: go round again, or leave. *)
Definition after_body (o : outcome) : env + outcome :=
  match o with Normal e | Continued e => inl e | Broke e => inr (Normal e) | _ => inr o end.

(** What a procedure gives its caller: a value, or failure. *)
Definition returned (o : outcome) : option val :=
  match o with Returned v => Some v | Failed => None | _ => Some VNone end.

Definition after_call (e : env) (x : var) (o : outcome) : outcome :=
  match returned o with Some v => Normal (assign x (DVal v) e) | None => Failed end.

Section semantics.
  Context (table : procedures).

  Inductive run : stmt → env → heap → outcome → heap → Prop :=
    | run_immediate s e h o : immediate e s = Some o → run s e h o h
    | run_fault s a e h :
        accessed s = Some a → (address_of e a ≫= (h !!.)) = None → run s e h Failed h
    | run_read x a e h l v :
        address_of e a = Some l → h !! l = Some v →
        run (Read x a) e h (Normal (assign x (DVal v) e)) h
    | run_write a t e h l :
        address_of e a = Some l → is_Some (h !! l) →
        run (Write a t) e h (Normal e) (<[l := value_of e t]> h)
    | run_alloc x t e h l :
        h !! l = None →
        run (Alloc x t) e h (Normal (assign x (DVal (VLoc l)) e)) (<[l := value_of e t]> h)
    | run_free a e h l :
        address_of e a = Some l → is_Some (h !! l) → run (Free a) e h (Normal e) (delete l h)
    | run_seq s1 s2 e h e1 h1 o h2 :
        run s1 e h (Normal e1) h1 → run s2 e1 h1 o h2 → run (Seq s1 s2) e h o h2
    | run_seq_exit s1 s2 e h o h1 :
        run s1 e h o h1 → (∀ e1, o ≠ Normal e1) → run (Seq s1 s2) e h o h1
    | run_if t s1 s2 e h o h1 :
        run (if truth e t then s1 else s2) e h o h1 → run (If t s1 s2) e h o h1
    | run_loop s e h o1 e1 h1 o h2 :
        run s e h o1 h1 → after_body o1 = inl e1 → run (Loop s) e1 h1 o h2 → run (Loop s) e h o h2
    | run_loop_exit s e h o1 h1 o :
        run s e h o1 h1 → after_body o1 = inr o → run (Loop s) e h o h1
    | run_call x f args body e h o h1 :
        named f table = Some body → run body (env_of (map (eval e) args)) h o h1 →
        run (Call x f args) e h (after_call e x o) h1.

  Inductive exec : stmt → env → heap → (outcome → heap → Prop) → Prop :=
    | exec_immediate s e h o (Q : outcome → heap → Prop) :
        immediate e s = Some o → Q o h → exec s e h Q
    | exec_null s a e h (Q : outcome → heap → Prop) :
        accessed s = Some a → address_of e a = None → Q Failed h → exec s e h Q
    | exec_read x a e h l v (Q : outcome → heap → Prop) :
        address_of e a = Some l → h !! l = Some v →
        Q (Normal (assign x (DVal v) e)) h → exec (Read x a) e h Q
    | exec_write a t e h l (Q : outcome → heap → Prop) :
        address_of e a = Some l → is_Some (h !! l) →
        Q (Normal e) (<[l := value_of e t]> h) → exec (Write a t) e h Q
    | exec_alloc x t e h (Q : outcome → heap → Prop) :
        (∀ l, h !! l = None → Q (Normal (assign x (DVal (VLoc l)) e)) (<[l := value_of e t]> h)) →
        exec (Alloc x t) e h Q
    | exec_free a e h l (Q : outcome → heap → Prop) :
        address_of e a = Some l → is_Some (h !! l) → Q (Normal e) (delete l h) → exec (Free a) e h Q
    | exec_seq s1 s2 e h (R Q : outcome → heap → Prop) :
        exec s1 e h R →
        (∀ e1 h1, R (Normal e1) h1 → exec s2 e1 h1 Q) →
        (∀ o h1, R o h1 → (∀ e1, o ≠ Normal e1) → Q o h1) →
        exec (Seq s1 s2) e h Q
    | exec_if t s1 s2 e h Q : exec (if truth e t then s1 else s2) e h Q → exec (If t s1 s2) e h Q
    | exec_loop s e h (R Q : outcome → heap → Prop) :
        exec s e h R →
        (∀ o e1 h1, R o h1 → after_body o = inl e1 → exec (Loop s) e1 h1 Q) →
        (∀ o o' h1, R o h1 → after_body o = inr o' → Q o' h1) →
        exec (Loop s) e h Q
    | exec_call x f args body e h (Q : outcome → heap → Prop) :
        named f table = Some body →
        exec body (env_of (map (eval e) args)) h (λ o, Q (after_call e x o)) →
        exec (Call x f args) e h Q.
End semantics.
