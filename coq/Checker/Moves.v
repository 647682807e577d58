(** What each move does: the facts that it needs, and the goals that it leaves.

    This is [bridge/heapproof/kernel/moves.py], term for term, with the checks that
    only soundness needs.  Scopes are tested when a variable is taken, so that
    no goal has an invariant to keep. *)
From Heapbridge Require Export Checker.States.

(** * Stores *)

(** Past a loop invariant, the locals that it does not mention are [Forgotten]. *)
Inductive store :=
  | Passed (args : list term)
  | Forgotten
  | Stored (x : var) (t : term) (older : store).

Fixpoint local_value (locals : store) (x : var) : option term :=
  match locals with
  | Passed args => Some (terms_of args x)
  | Forgotten => None
  | Stored y t older => if (x =? y)%N then Some t else local_value older x
  end.

Definition value_in (locals : store) (t : term) : option term :=
  provided reads_only (λ x, if local_value locals x then true else false) t;
  Some (substitute_projecting (λ x, default (Const VNone) (local_value locals x)) t).

Fixpoint store_below (n : N) (locals : store) : bool :=
  match locals with
  | Passed args => forallb (below n) args
  | Forgotten => true
  | Stored _ t older => below n t && store_below n older
  end.

(** * Goals *)

Inductive frame :=
  | Pending (s : stmt)
  (** The end of a body that was entered without an invariant. *)
  | Unrolled (body : stmt)
  (** The end of a body that was entered by an invariant, when its variant was [bound]. *)
  | Again (body : stmt) (invariant : loop_cut) (captured : list term) (bound : term)
  | Resume (target : var) (locals : store).

Fixpoint schedule (s : stmt) (frames : list frame) : list frame :=
  match s with
  | Skip => frames
  | Seq first second => schedule first (schedule second frames)
  | _ => Pending s :: frames
  end.

Inductive task :=
  | Entail (c : claim) (args : list term)
  | Execute (frames : list frame) (locals : store).

(** The heap also contains the chunks of the shadow, which may overlap those of the state. *)
Record heap_goal := HeapGoal { goal_state : symbolic; goal_shadow : list chunk; goal_task : task }.

Definition frame_below (n : N) (f : frame) : bool :=
  match f with
  | Again _ _ captured bound => forallb (below n) captured && below n bound
  | Resume _ locals => store_below n locals
  | _ => true
  end.

Definition task_below (n : N) (job : task) : bool :=
  match job with
  | Entail _ args => forallb (below n) args
  | Execute frames locals => forallb (frame_below n) frames && store_below n locals
  end.

(** The facts that a move needs, and the goals that it leaves. *)
Notation remainder := (option (list term * list heap_goal)).

Definition inner_reading (how : reading) : reading :=
  match how with AsRanked t => AsRanked (App OSub [t; Const (VInt 1)]) | _ => how end.

(** What it takes for a name to equal its body, which a wand does not have. *)
Definition unfoldable (how : reading) : option (list term) :=
  match how with
  | AsPredicate => Some []
  | AsRanked t => Some [App OLt [Const (VInt 0); t]]
  | AsWand => None
  end.

Fixpoint innermost_loop (frames : list frame) : option (frame * list frame) :=
  match frames with
  | Pending _ :: frames => innermost_loop frames
  | (Unrolled _ | Again _ _ _ _) as f :: frames => Some (f, frames)
  | _ => None
  end.

Definition cut_store (invariant : loop_cut) (args : list term) : store :=
  foldr (λ entry, Stored entry.1 (instantiate args entry.2)) Forgotten (cut_locals invariant).

(** What it takes for the invariant to hold, and the value of its variant. *)
Definition meet_cut (cs : list chunk) (locals : store) (invariant : loop_cut)
    (captured args : list term) (found : choices) : option (list term * term) :=
  args ← as_arguments (cut_sorts invariant) args;
  let args := captured ++ args in
  '(needed, _) ← take_claim AsPredicate args (cut_claim invariant) cs found;
  values ← mapM (λ entry, local_value locals entry.1) (cut_locals invariant);
  same ← equations values (map (λ entry, instantiate args entry.2) (cut_locals invariant));
  Some (needed ++ same, instantiate args (cut_variant invariant)).

(** What the moves may use, and the contract that they are proving. *)
Record setting := Setting {
  setting_tables : definitions;
  setting_wands : wand_table;
  earlier : list contract;
  current : contract;
}.

Section moves.
  Context (Γ : setting).

  (** The parameters of the current contract are the first symbolic variables. *)
  Definition own_parameters : list term := numbered 0 (contract_sorts (current Γ)).

  Definition goal_scoped (g : heap_goal) (extra : list term) : bool :=
    let n := unused (goal_state g) in
    state_scoped (goal_state g) && forallb (chunk_below n) (goal_shadow g) &&
    task_below n (goal_task g) && forallb (below n) own_parameters && forallb (below n) extra.

  Definition give_claim (inner : reading) (args : list term) (c : claim) (g : heap_goal)
      : option (list heap_goal) :=
    provided goal_scoped g args && reading_below (unused (goal_state g)) inner;
    Some (map (λ st, HeapGoal st (goal_shadow g) (goal_task g))
            (produce inner (terms_of args) c (goal_state g))).

  (** A contract, its arguments, and what it takes to use it on them. *)
  Definition cite (number : N) (args : list term) : option (contract * list term * list term) :=
    match split_at number (earlier Γ) with
    | Some (_, c, _) => args ← as_arguments (contract_sorts c) args; Some (c, args, [])
    | None =>
        let variant args := instantiate args (contract_variant (current Γ)) in
        provided (number =? N.of_nat (length (earlier Γ)))%N;
        args ← as_arguments (contract_sorts (current Γ)) args;
        Some (current Γ, args, decreasing (variant args) (variant own_parameters))
    end.

  (** * Reasoning about the heap *)

  Definition rule_goals (st : symbolic) (args : list term) (rule : wand_rule)
      : option (list heap_goal) :=
    let gets := claim_of (rule_gets rule) in
    provided goal_scoped (HeapGoal st [] (Entail gets [])) args;
    let args := args ++ numbered (unused st) (rule_sorts rule) in
    give_claim AsPredicate args (claim_of (rule_gives rule))
      (HeapGoal (reserve (length (rule_sorts rule)) st) [] (Entail gets args)).

  Definition reason (g : heap_goal) (m : move) : remainder :=
    let '(HeapGoal st shadow job) := g in
    let with_state st := HeapGoal st shadow job in
    let body_of name := claim_of <$> named name (predicate_table (setting_tables Γ)) in
    match m with
    | DoAbsurd => Some ([Const (VBool false)], [])
    | DoCase test =>
        Some ([], [with_state (assume [test] st); with_state (assume [negation test] st)])
    | DoUnfold position =>
        match split_at position (held st) with
        | Some (before, NamedChunk how name args, after) =>
            body ← body_of name; positive ← unfoldable how;
            goals ← give_claim (inner_reading how) args body
                      (with_state (assume positive (holding (before ++ after) st)));
            Some ([], goals)
        | _ => None
        end
    | DoFold how name args found =>
        body ← body_of name; positive ← unfoldable how;
        '(needed, rest) ← take_claim (inner_reading how) args body (held st) found;
        Some (needed ++ positive, [with_state (holding (rest ++ [NamedChunk how name args]) st)])
    | DoRank position =>
        match split_at position (held st) with
        | Some (before, NamedChunk AsPredicate name args, after) =>
            let rest := holding (before ++ after) st in
            let depth := Var SInt (unused st) in
            provided goal_scoped (with_state rest) args;
            Some ([], [with_state (add_chunk (NamedChunk (AsRanked depth) name args)
                                    (assume [App OLe [Const (VInt 0); depth]] (reserve 1 rest)))])
        | _ => None
        end
    | DoPackage name args picks =>
        rules ← named name (setting_wands Γ);
        '(taken, rest) ← take_chunks picks (held st);
        goals ← mapM (rule_goals (holding taken st) args) rules;
        Some ([], concat goals ++ [with_state (holding (rest ++ [NamedChunk AsWand name args]) st)])
    | DoRedeem position number args found =>
        match split_at position (held st) with
        | Some (before, NamedChunk AsWand name fixed, after) =>
            rules ← named name (setting_wands Γ);
            '(_, rule, _) ← split_at number rules;
            args ← as_arguments (rule_sorts rule) args;
            let args := fixed ++ args in
            '(needed, rest) ←
              take_claim AsPredicate args (claim_of (rule_gives rule)) (before ++ after) found;
            let g := with_state (holding rest st) in
            goals ← give_claim AsPredicate args (claim_of (rule_gets rule)) g;
            Some (needed, goals)
        | _ => None
        end
    | DoUseLemma number args found =>
        match cite number args with
        | Some (Contract _ requires (Entails ensures) _, args, smaller) =>
            '(needed, rest) ← take_claim AsPredicate args requires (held st) found;
            goals ← give_claim AsPredicate args ensures (with_state (holding rest st));
            Some (needed ++ smaller, goals)
        | _ => None
        end
    | DoSwap => Some ([], [HeapGoal (holding shadow st) (held st) job])
    | DoLink position shadow_position =>
        match split_at position (held st), split_at shadow_position shadow with
        | Some (_, CellChunk a t, _), Some (_, CellChunk b u, _) =>
            let same := implication (equation a b) (equation (coerce SVal t) (coerce SVal u)) in
            Some ([], [with_state (assume [same] st)])
        | _, _ => None
        end
    | DoUseAgreement number args found shadow_found =>
        match cite number args with
        | Some (Contract _ requires (Agrees also p) _, args, smaller) =>
            '(needed, _) ← take_claim AsPredicate args requires (held st) found;
            '(needed_too, _) ← take_claim AsPredicate args also shadow shadow_found;
            Some (needed ++ needed_too ++ smaller, [with_state (assume [instantiate args p] st)])
        | _ => None
        end
    | DoFinish found =>
        match job with
        | Entail c args =>
            '(needed, _) ← take_claim AsPredicate args c (held st) found; Some (needed, [])
        | _ => None
        end
    | _ => None
    end.

  (** * Running the program *)

  Definition running (st : symbolic) (frames : list frame) (locals : store) : heap_goal :=
    HeapGoal st [] (Execute frames locals).

  Definition failing (st : symbolic) : option heap_goal :=
    match contract_promise (current Γ) with
    | Runs _ _ fails _ => Some (HeapGoal (holding [] st) [] (Entail (CPure fails) own_parameters))
    | _ => None
    end.

  Fixpoint returning (st : symbolic) (frames : list frame) (t : term) : option heap_goal :=
    match frames, contract_promise (current Γ) with
    | Resume x locals :: frames, _ => Some (running st frames (Stored x t locals))
    | _ :: frames, _ => returning st frames t
    | [], Runs _ _ fails ensures =>
        provided below (N.of_nat (length own_parameters)) fails;
        Some (HeapGoal st []
          (Entail (CStar (CPure (negation fails)) ensures) (own_parameters ++ [t])))
    | [], _ => None
    end.

  Definition advance (st : symbolic) (frames : list frame) (locals : store)
      : option (list heap_goal) :=
    match frames with
    | [] | Resume _ _ :: _ => g ← returning st frames (Const VNone); Some [g]
    | Unrolled body :: rest => Some [running st (Pending (Loop body) :: rest) locals]
    | Again body _ _ _ :: _ => Some [running st (schedule body frames) locals]
    | Pending s :: rest =>
        match s with
        | Assign x t => t ← value_in locals t; Some [running st rest (Stored x t locals)]
        | Alloc x t =>
            t ← value_in locals t;
            provided goal_scoped (running st rest locals) [t];
            let address := Var SVal (unused st) in
            Some [running (add_chunk (CellChunk address t) (reserve 1 st)) rest
              (Stored x address locals)]
        | If t yes no =>
            t ← value_in locals t;
            Some [running (assume [t] st) (schedule yes rest) locals;
                  running (assume [negation t] st) (schedule no rest) locals]
        | Loop body => Some [running st (schedule body (Unrolled body :: rest)) locals]
        | Break => '(_, outer) ← innermost_loop rest; Some [running st outer locals]
        | Continue => '(last, outer) ← innermost_loop rest; Some [running st (last :: outer) locals]
        | Call x name args =>
            body ← named name (procedure_table (setting_tables Γ));
            args ← mapM (value_in locals) args;
            Some [running st (schedule body (Resume x locals :: rest)) (Passed args)]
        | Return t => t ← value_in locals t; g ← returning st rest (coerce SVal t); Some [g]
        | Raise => g ← failing st; Some [g]
        | _ => None
        end
    end.

  Definition access (st : symbolic) (s : stmt) (rest : list frame) (locals : store) (position : N)
      : remainder :=
    target ← accessed s; target ← value_in locals target;
    match split_at position (held st) with
    | Some (before, CellChunk a t, after) =>
        needed ← equations [a] [target];
        g ← match s with
            | Read x _ => Some (running st rest (Stored x (coerce SVal t) locals))
            | Write _ u =>
                u ← value_in locals u;
                Some (running (holding (before ++ CellChunk a u :: after) st) rest locals)
            | _ => Some (running (holding (before ++ after) st) rest locals)
            end;
        Some (needed, [g])
    | _ => None
    end.

  Definition use_triple (st : symbolic) (x : var) (name : string) (passed : list term)
      (rest : list frame) (locals : store) (number : N) (ghosts : list term) (found : choices)
      : remainder :=
    passed ← mapM (value_in locals) passed;
    match cite number (passed ++ ghosts) with
    | Some (Contract _ requires (Runs procedure arity fails ensures) _, args, smaller) =>
        provided String.eqb name procedure;
        '(needed, kept) ← take_claim AsPredicate args requires (held st) found;
        same ← equations passed (take (N.to_nat arity) args);
        let fails := instantiate args fails in
        failed ← failing (assume [fails] st);
        let after := assume [negation fails] (holding kept st) in
        let answer := Var SVal (unused st) in
        provided goal_scoped (running after rest locals) args;
        goals ← give_claim AsPredicate (args ++ [answer]) ensures
                  (running (reserve 1 after) rest (Stored x answer locals));
        Some (needed ++ same ++ smaller, failed :: goals)
    | _ => None
    end.

  Definition establish (st : symbolic) (body : stmt) (rest : list frame) (locals : store)
      (invariant : loop_cut) (captured args : list term) (found : choices) : remainder :=
    '(needed, _) ← meet_cut (held st) locals invariant captured args found;
    provided goal_scoped (running (holding [] st) rest Forgotten) captured;
    let args := captured ++ numbered (unused st) (cut_sorts invariant) in
    let again := Again body invariant captured (instantiate args (cut_variant invariant)) in
    goals ← give_claim AsPredicate args (cut_claim invariant)
              (running (reserve (length (cut_sorts invariant)) (holding [] st))
                 (schedule body (again :: rest)) (cut_store invariant args));
    Some (needed, goals).

  Definition execute (st : symbolic) (frames : list frame) (locals : store) (m : move)
      : remainder :=
    match m, frames with
    | DoNext, _ => goals ← advance st frames locals; Some ([], goals)
    | DoAccess position, Pending s :: rest => access st s rest locals position
    | DoFault, Pending s :: _ =>
        target ← accessed s; target ← value_in locals target; g ← failing st;
        Some ([negation (is_address target)], [g])
    | DoUseTriple number ghosts found, Pending (Call x name passed) :: rest =>
        use_triple st x name passed rest locals number ghosts found
    | DoEstablish invariant captured args found, Pending (Loop body) :: rest =>
        establish st body rest locals invariant captured args found
    | DoPreserve args found, Again _ invariant captured bound :: _ =>
        '(needed, variant) ← meet_cut (held st) locals invariant captured args found;
        Some (needed ++ decreasing variant bound, [])
    | _, _ => None
    end.

  (** A program may change the heap, so it runs only without a shadow. *)
  Definition apply_move (g : heap_goal) (m : move) : remainder :=
    match reason g m, g with
    | Some left_over, _ => Some left_over
    | None, HeapGoal st [] (Execute frames locals) => execute st frames locals m
    | None, _ => None
    end.

  (** * The goals of the current contract *)

  Definition opening : option (list heap_goal) :=
    let start := HeapGoal (Symbolic [] [] (N.of_nat (length own_parameters))) [] in
    let required := give_claim AsPredicate own_parameters (contract_requires (current Γ)) in
    match contract_promise (current Γ) with
    | Entails ensures => required (start (Entail ensures own_parameters))
    | Agrees also p =>
        let job := Entail (CPure p) own_parameters in
        let shadowed g := HeapGoal (holding [] (goal_state g)) (held (goal_state g)) job in
        firsts ← give_claim AsPredicate own_parameters also (start job);
        goals ← mapM (λ g, required (shadowed g)) firsts; Some (concat goals)
    | Runs name arity _ _ =>
        body ← named name (procedure_table (setting_tables Γ));
        let passed := Passed (take (N.to_nat arity) own_parameters) in
        required (start (Execute (schedule body []) passed))
    end.
End moves.
