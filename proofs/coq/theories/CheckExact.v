(** Checkers for what exact arithmetic decides: the parameters, [scalar] and [correction]. *)

From Certkit Require Import Numbers Quadratic.
Open Scope lazy_bool_scope.

Definition check_well_formed (c : certificate) : bool :=
  negb (leb (big (rho c)) 1) &&& negb (leb (big (alpha c)) 1) &&& leb 0 (big (gamma c)) &&& (1 <=? K c)%Z.

Theorem check_well_formed_sound c : check_well_formed c = true -> well_formed c.
Proof.
  intros [[[Hr Ha]%andb_prop Hg%leb_true]%andb_prop HK%Z.leb_le]%andb_prop.
  destruct (leb_spec (big (rho c)) 1), (leb_spec (big (alpha c)) 1); try discriminate. now to_reals.
Qed.

Definition sum_of_squares (l : list rational) : bigQ :=
  fold_right (fun h s => let x := big h in plus (x * x) s) 0%bigQ l.

Definition check_scalar (c : certificate) : bool :=
  let g := big (gamma c) in
  leb (1 + sum_of_squares (heights c) / whole (Zpos (cells_per_unit c)))
      (big (t c) + big (alpha c) * (2 * g - g * g)).

Theorem check_scalar_sound c : check_scalar c = true -> scalar c.
Proof.
  assert (squares : forall l, val (sum_of_squares l) = sum l (fun h => h ^ 2)).
  { unfold sum_of_squares, sum. induction l as [|h l IH]; cbn [fold_right]; to_reals; lra. }
  intros H%leb_true. to_reals. rewrite squares in H. unfold scalar, Pi. lra.
Qed.

Section Correction.
  Variables (last : Z) (g spacing : bigQ) (knot_value : Z -> bigQ).

  Definition largest_pair (s : Z) : bigQ :=
    let pair i := plus (knot_value i) (knot_value (s - i)) in
    let lo := Z.max 0 (s - last) in
    let hi := Z.min s last in
    fold_right (fun i m => BigQ.max (pair i) m) (pair hi) (integers lo (Z.to_nat (hi - lo))).

  (** The state is M_s. The quadratic in theta is the gap between the parabola and the polygon. *)
  Definition polygon_step (s : Z) (m : bigQ) : option bigQ :=
    let next := largest_pair (s + 1) in
    let x := (whole s * spacing - g)%bigQ in
    if ((last <? s)%Z ||| eqb m (knot_value s)) &&&
       nonneg_between (Quadratic (spacing * spacing) (2 * x * spacing + m - next) (x * x - m)) 0 1
    then Some next else None.
End Correction.

Definition spacing (c : certificate) : bigQ := BigQ.red (big (gamma c) / whole (K c)).

Lemma val_spacing c : val (spacing c) = d c.
Proof. unfold spacing. now to_reals. Qed.

Definition check_correction (c : certificate) : bool :=
  let knot_value := table (values c) in
  (1 <=? K c)%Z &&& eqb (knot_value 0%Z) 0 &&& eqb (knot_value (K c)) 0 &&&
  walk (polygon_step (K c) (big (gamma c)) (spacing c) knot_value) (Z.to_nat (2 * K c)) 0
    (largest_pair (K c) knot_value 0).

Lemma val_largest_pair c s : val (largest_pair (K c) (table (values c)) s) = M c s.
Proof.
  unfold largest_pair, M, maximum, e.
  induction (integers _ _) as [|i l IH]; cbn [fold_right]; now rewrite ?val_max, val_plus, !val_table, ?IH.
Qed.

Theorem check_correction_sound c : check_correction c = true -> correction c.
Proof.
  intros [[[HK%Z.leb_le H0%eqb_true]%andb_prop Hlast%eqb_true]%andb_prop H]%andb_prop.
  rewrite val_table, val_0 in H0, Hlast.
  assert (each : forall s, (0 <= s < 0 + Z.of_nat (Z.to_nat (2 * K c)))%Z ->
    ((s <= K c)%Z -> M c s = e c s) /\
    forall theta, 0 <= theta <= 1 -> between (M c) s theta <= ((IZR s + theta) * d c - gamma c) ^ 2).
  { eapply (walk_true _ (fun s m => val m = M c s)); [| exact H | apply val_largest_pair].
    clear H. intros s m m' Hm. unfold polygon_step.
    set (gap := Quadratic _ _ _). intros [[same under]%andb_prop <-]%guarded.
    split; [apply val_largest_pair | split].
    - intros Hs. apply orb_prop in same as [?%Z.ltb_lt | same%eqb_true]; [lia|].
      now rewrite val_table, Hm in same.
    - intros theta Ht. assert (positive : 0 <= value gap theta).
      { destruct (Req_dec theta 1) as [-> | ?].
        - rewrite <- val_1. apply nonneg_at_true. now apply andb_prop in under as [[_ ?]%andb_prop _].
        - apply (nonneg_between_true _ _ _ _ under). rewrite val_0, val_1. lra. }
      unfold value, gap in positive. cbn [q0 q1 q2] in positive.
      rewrite !val_sub, !val_add, !val_mul, !val_sub, !val_mul, val_2, val_whole, val_big,
        val_spacing, val_largest_pair, Hm in positive.
      unfold between. lra. }
  split; [now split | split; intros; apply each; trivial; lia].
Qed.
