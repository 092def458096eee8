(** One cell of the pointwise check.

    With y = ln x, the window is w + B y on a cell, and x (G x - t) is a spline in x plus x times the
    window. Since y <= sinh y for y >= 0, the line lies above w0 + B sinh (y - y0), where y0 is the
    end of the cell at which it is higher. Multiplied by x, that bound is a quadratic in x. It is
    tight to third order, and the rest of the test is exact, so a knot inside a cell costs nothing. *)

From Certkit Require Import Numbers Quadratic.
Open Scope lazy_bool_scope.

Lemma le_sinh y : 0 <= y -> 2 * y <= exp y - exp (- y).
Proof.
  intros Hy.
  destruct (MVT_gen (fun y => exp y - exp (- y)) 0 y (fun y => exp y + exp (- y))) as (m & _ & H).
  - intros. auto_derive; trivial. ring.
  - intros. apply derivable_continuous_pt. reg.
  - rewrite Ropp_0 in H. pose proof (exp_ineq1_le m). pose proof (exp_ineq1_le (- m)). nra.
Qed.

Lemma sinh_minorant B y y0 : B * (y - y0) <= 0 ->
  B / 2 / exp y0 * exp y ^ 2 - B / 2 * exp y0 <= exp y * (B * (y - y0)).
Proof.
  intros H. pose proof (exp_pos y). pose proof (exp_pos y0).
  replace (_ - _) with (exp y * (B / 2 * (exp (y - y0) - exp (- (y - y0)))))
    by (unfold Rminus; rewrite exp_Ropp, !exp_plus, exp_Ropp; field; lra).
  apply Rmult_le_compat_l; [lra|]. revert H. generalize (y - y0). intros s H.
  destruct (Rtotal_order s 0) as [L | [-> | L]]; [| rewrite Ropp_0; lra |].
  - pose proof (le_sinh (- s) ltac:(lra)) as bound. rewrite Ropp_involutive in bound.
    assert (0 <= B) by nra. nra.
  - pose proof (le_sinh s ltac:(lra)). assert (B <= 0) by nra. nra.
Qed.

(** G may equal t at x = 1, the one grid point that is rational for every rho. On the two cells
    that meet there, a bound that is exact at x = 1 decides this. It follows from
    0 <= x ln x - (x - 1) <= (x - 1)^2. *)
Definition near_one (s : spline) (w lo hi half half_low : bigQ) : bool :=
  let m := BigQ.max 0 (- (2 * half_low)) in
  spline_nonneg s (Quadratic (- m) (w + 2 * half + 2 * m) (- (2 * half) - m)) lo hi.

Lemma near_one_true s w lo hi half half_low B y : near_one s w lo hi half half_low = true ->
  val lo <= exp y < val hi -> val half_low <= B / 2 -> 0 <= (B / 2 - val half) * (exp y - 1) ->
  0 <= spline_value s (exp y) + exp y * (val w + B * y).
Proof.
  intros H range Hlow side. apply (spline_nonneg_true _ _ _ _ _) with (2 := range) in H.
  unfold value in H. cbn [q0 q1 q2] in H. set (m := BigQ.max _ _) in H.
  assert (Hm : 0 <= val m /\ - B <= val m).
  { unfold m. rewrite val_max, val_opp, val_mul, val_0, val_2, !Rmax_Rle. lra. }
  clearbody m. rewrite val_sub, !val_add, !val_opp, !val_mul, val_2 in H.
  assert (gap : 0 <= exp y * y - (exp y - 1) <= (exp y - 1) ^ 2).
  { pose proof (exp_pos y). pose proof (exp_ineq1_le y). pose proof (exp_ineq1_le (- y)).
    assert (exp y * exp (- y) = 1) by (now rewrite <- exp_plus, Rplus_opp_r, exp_0). split; nra. }
  assert (0 <= (B + val m) * (exp y * y - (exp y - 1))) by (apply Rmult_le_pos; lra).
  pose proof (Rmult_le_compat_l _ _ _ (proj1 Hm) (proj2 gap)). lra.
Qed.

(** Where a cell lies, with the window at x = 1 if that is one of its ends. *)
Inductive place := Ends_at_one (w : bigQ) | Starts_at_one (w : bigQ) | Elsewhere.

Section Cell.
  (** [Half] encloses B / 2. *)
  Variables (p : Fl.precision) (s : spline) (Half : I.type) (cell : place).

  Definition from_one (lo hi : bigQ) : bool :=
    match cell with
    | Ends_at_one w => with_lower Half (fun l => with_upper Half (fun u => near_one s w lo 1 u l))
    | Starts_at_one w => with_lower Half (fun l => near_one s w 1 hi l l)
    | Elsewhere => false
    end.

  (** Xa and Xb enclose the ends in x; wa and wb are the window there. The constant bound is the
      second try: it decides a tie where the window rises from 0. *)
  Definition one_piece (Xa Xb : I.type) (wa wb : bigQ) : bool :=
    let '(X0, high, low) := if leb wa wb then (Xb, wb, wa) else (Xa, wa, wb) in
    with_lower Xa (fun lo => with_upper Xb (fun hi =>
      with_lower (I.div p Half X0) (fun a => with_upper (I.mul p Half X0) (fun a' =>
        spline_nonneg s (Quadratic a high (- a')) lo hi))
      ||| spline_nonneg s (Quadratic 0 low 0) lo hi
      ||| from_one lo hi)).

  Fixpoint bisect (depth : nat) (Xa Xb : I.type) (wa wb : bigQ) : bool :=
    one_piece Xa Xb wa wb |||
    match depth with
    | O => false
    | S less =>
        let Xm := I.sqrt p (I.mul p Xa Xb) in
        let wm := (plus wa wb / 2)%bigQ in
        bisect less Xa Xm wa wm &&& bisect less Xm Xb wm wb
    end.

  Variables (w B y : R).
  Hypothesis half_inside : inside Half (B / 2).
  Hypothesis placed : match cell with
                      | Ends_at_one v => val v = w /\ y < 0
                      | Starts_at_one v => val v = w /\ 0 <= y
                      | Elsewhere => True
                      end.

  Lemma from_one_true lo hi : val lo <= exp y < val hi -> from_one lo hi = true ->
    0 <= spline_value s (exp y) + exp y * (w + B * y).
  Proof.
    unfold from_one. intros range. destruct cell as [v | v |]; [| | discriminate];
      destruct placed as [<- side]; intros (l & Hl & H)%(with_lower_true _ _ _ half_inside).
    - apply (with_upper_true _ _ _ half_inside) in H as (u & Hu & H).
      apply exp_increasing in side. rewrite exp_0 in side.
      apply (near_one_true _ _ _ _ _ _ _ _ H); rewrite ?val_1; nra.
    - apply Raux.exp_le in side. rewrite exp_0 in side.
      apply (near_one_true _ _ _ _ _ _ _ _ H); rewrite ?val_1; nra.
  Qed.

  Definition ends Xa Xb wa wb ya yb :=
    inside Xa (exp ya) /\ inside Xb (exp yb) /\ val wa = w + B * ya /\ val wb = w + B * yb.

  Lemma one_piece_true Xa Xb wa wb ya yb : ends Xa Xb wa wb ya yb -> ya <= y < yb ->
    one_piece Xa Xb wa wb = true -> 0 <= spline_value s (exp y) + exp y * (w + B * y).
  Proof.
    intros (Ha & Hb & Wa & Wb) Hy. unfold one_piece.
    destruct (if leb wa wb then _ else _) as [[X0 high] low] eqn:choice.
    assert (anchor : exists y0, inside X0 (exp y0) /\ val high = w + B * y0 /\
                                B * (y - y0) <= 0 /\ val low <= w + B * y).
    { destruct (leb_spec wa wb); injection choice as <- <- <-;
        [exists yb; assert (0 <= B) by nra | exists ya; assert (B <= 0) by nra]; repeat split; trivial; nra. }
    destruct anchor as (y0 & H0 & Hhigh & side%sinh_minorant & Hlow). clear choice.
    intros (lo & Hlo & (hi & Hhi & H)%(with_upper_true _ _ _ Hb))%(with_lower_true _ _ _ Ha).
    assert (range : val lo <= exp y < val hi).
    { pose proof (exp_increasing y yb). pose proof (Raux.exp_le ya y). lra. }
    pose proof (exp_pos y). apply orb_prop in H as [[H | H]%orb_prop | H].
    - apply (with_lower_true _ _ _ (J.div_correct p _ _ _ _ half_inside H0)) in H as (a & La & H).
      apply (with_upper_true _ _ _ (J.mul_correct p _ _ _ _ half_inside H0)) in H as (a' & La' & H).
      apply (spline_nonneg_true _ _ (exp y)) in H; trivial.
      unfold value in H. cbn [q0 q1 q2] in H. rewrite val_opp, Hhigh in H.
      apply (Rmult_le_compat_r (exp y ^ 2)) in La; [lra | apply pow2_ge_0].
    - apply (spline_nonneg_true _ _ (exp y)) in H; trivial.
      unfold value in H. cbn [q0 q1 q2] in H. rewrite val_0 in H.
      apply (Rmult_le_compat_r (exp y)) in Hlow; lra.
    - exact (from_one_true _ _ range H).
  Qed.

  Lemma bisect_true depth : forall Xa Xb wa wb ya yb, ends Xa Xb wa wb ya yb -> ya <= y < yb ->
    bisect depth Xa Xb wa wb = true -> 0 <= spline_value s (exp y) + exp y * (w + B * y).
  Proof.
    induction depth as [|less IH]; intros Xa Xb wa wb ya yb He Hy; cbn [bisect];
      (intros [H | H]%orb_prop; [now apply (one_piece_true _ _ _ _ _ _ He)|]); [discriminate|].
    apply andb_prop in H as [Hl Hr]. destruct He as (Ha & Hb & Wa & Wb).
    set (ym := (ya + yb) / 2).
    assert (Hm : inside (I.sqrt p (I.mul p Xa Xb)) (exp ym)).
    { rewrite <- (sqrt_square (exp ym)), <- exp_plus by (left; apply exp_pos).
      replace (ym + ym) with (ya + yb) by (unfold ym; lra). rewrite exp_plus.
      now apply J.sqrt_correct, J.mul_correct. }
    assert (Wm : val (plus wa wb / 2) = w + B * ym) by (rewrite val_div, val_plus, val_2; unfold ym; lra).
    destruct (Rlt_le_dec y ym).
    - refine (IH _ _ _ _ ya ym _ _ Hl); [repeat split; assumption | lra].
    - refine (IH _ _ _ _ ym yb _ _ Hr); [repeat split; assumption | lra].
  Qed.
End Cell.
