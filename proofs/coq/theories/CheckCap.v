(** A checker for [cap]. On each cell it is enough to look at the left end. *)

From Certkit Require Import Numbers OneClass Profile.
Open Scope lazy_bool_scope.

(** Encloses rho^(q/N). *)
Definition grid_power (p : Fl.precision) (c : certificate) (q : Z) : I.type :=
  power p (big (rho c)) (whole q / whole (Zpos (cells_per_unit c))).

Lemma grid_power_inside p c q : inside (grid_power p c q) (Rpower (rho c) (grid c q)).
Proof.
  unfold grid. rewrite <- (val_big (rho c)), <- (val_whole q), <- (val_whole (Zpos _)), <- val_div.
  apply power_inside.
Qed.

Lemma next_power_inside p c q X : inside X (Rpower (rho c) (grid c q)) ->
  inside (I.mul p X (grid_power p c 1)) (Rpower (rho c) (grid c (q + 1))).
Proof.
  intros H. replace (grid c (q + 1)) with (grid c q + grid c 1) by (rewrite grid_succ; unfold grid; lra).
  rewrite Rpower_plus. apply J.mul_correct; [exact H | apply grid_power_inside].
Qed.

(** A height may equal its cap where rho^(2q/N) is rational. With 2q/N = m/n in lowest terms,
    compare y^n with rho^m exactly. A tie makes the numerator of rho an n-th power, which bounds n. *)
Definition below_power (c : certificate) (q : Z) (y : bigQ) : bool :=
  let '(m # n) := Qred (2 * q # cells_per_unit c) in
  (Zpos n <=? Z.log2 (Qnum (rho c)))%Z &&& leb (y ^ Zpos n) (big (rho c) ^ m).

Lemma below_power_true c q y : 0 < rho c -> 0 < val y -> below_power c q y = true ->
  val y <= Rpower (rho c) (grid c q) ^ 2.
Proof.
  intros Hr Hy. unfold below_power.
  pose proof (Qreals.Qeq_eqR _ _ (Qred_correct (2 * q # cells_per_unit c))) as same.
  destruct Qred as [m n]. intros [_ H%leb_true]%andb_prop.
  rewrite !val_power, val_big, !powerRZ_Rpower in H by now rewrite ?val_big.
  assert (Hn : 0 < IZR (Zpos n)) by now apply IZR_lt.
  unfold Q2R in same. cbn [Qnum Qden] in same. rewrite mult_IZR in same.
  replace (_ ^ 2) with (Rpower (rho c) (grid c q + grid c q)) by (rewrite Rpower_plus; ring).
  replace (_ + _) with (IZR m * / IZR (Zpos n)) by (unfold grid; lra).
  rewrite <- (Rpower_1 (val y)), <- (Rinv_r (IZR (Zpos n))), <- !Rpower_mult by lra.
  apply Rle_Rpower_l; [left; now apply Rinv_0_lt_compat | split; [apply Rpower_pos | exact H]].
Qed.

Definition height_fits (p : Fl.precision) (c : certificate) (q : Z) (X : I.type) (h : bigQ) : bool :=
  let y := (h * (2 - h))%bigQ in
  leb 0 h &&& leb h 1 &&&
  ((0 <=? q)%Z ||| leb y 0 ||| with_lower (I.mul p X X) (leb y) ||| below_power c q y).

Lemma height_fits_true p c q X h : 1 < rho c -> inside X (Rpower (rho c) (grid c q)) ->
  height_fits p c q X h = true ->
  0 <= val h <= 1 /\ val h * (2 - val h) <= Rpower (rho c) (grid c q) ^ 2.
Proof.
  intros Hr HX [[H0%leb_true H1%leb_true]%andb_prop H]%andb_prop. rewrite val_0 in H0. rewrite val_1 in H1.
  split; [lra|]. set (y := (h * (2 - h))%bigQ) in H.
  assert (Hy : val y = val h * (2 - val h)) by (unfold y; now rewrite val_mul, val_sub, val_2).
  clearbody y. destruct (Z.leb_spec 0 q) as [L%(grid_le c) | _].
  { apply (Rle_Rpower (rho c)) in L; [|lra]. replace (grid c 0) with 0 in L by (unfold grid; lra).
    rewrite Rpower_O in L by lra. pose proof (pow2_ge_0 (1 - val h)). nra. }
  rewrite <- Hy. destruct (leb_spec y 0) as [L | L]; rewrite val_0 in L; [nra|].
  apply orb_prop in H as [H | H]; [|apply below_power_true; trivial; lra].
  apply (with_lower_true _ _ _ (J.mul_correct p _ _ _ _ HX HX)) in H as (l & ? & ?%leb_true). lra.
Qed.

Definition check_cap (c : certificate) (bits : positive) : bool :=
  let p := Fl.PtoP bits in
  let h := table (heights c) in
  let ratio := grid_power p c 1 in
  walk (fun q X => if height_fits p c q X (h (q - first c)%Z) then Some (I.mul p X ratio) else None)
    (length (heights c)) (first c) (grid_power p c (first c)).

Theorem check_cap_sound c precisions : well_formed c ->
  some_precision (check_cap c) precisions = true -> cap c.
Proof.
  intros [Hr _] [bits H]%some_precision_true s.
  assert (each : forall q, (first c <= q < past c)%Z ->
    0 <= height c q <= 1 /\ height c q * (2 - height c q) <= Rpower (rho c) (grid c q) ^ 2).
  { eapply (walk_true _ (fun q X => inside X (Rpower (rho c) (grid c q))));
      [| exact H | apply grid_power_inside].
    clear H. intros q X X' HX [test <-]%guarded. split; [now apply next_power_inside|].
    apply height_fits_true in test; trivial. now rewrite val_table in test. }
  clear H. rewrite le_b_iff by apply Rpower_pos. unfold psi.
  destruct (cell_of c s) as [left_end%(Rle_Rpower (rho c)) _]; [|lra].
  set (q := floor _) in *. pose proof (Rpower_pos (rho c) (grid c q)).
  assert (cases : (first c <= q < past c \/ (q < first c \/ past c <= q))%Z) by lia.
  destruct cases as [?%each | ->%height_outside]; nra.
Qed.
