(** A checker for [pointwise]: the left tail, every cell where the window can be nonzero, and
    the right tail. *)

From Certkit Require Import Numbers Quadratic Minorant Configuration Profile CheckExact CheckCap.
Open Scope lazy_bool_scope.

(** * x (G x - t) without the window, as a spline *)

Definition windowless (c : certificate) (x : R) : R := alpha c * E c x - (2 - alpha c) * x ^ 2 - t c * x.

Section Spline.
  Variables (a level step : bigQ) (knot_value : Z -> bigQ).

  Definition segment (k : Z) : spline :=
    let rise := (knot_value (k + 1)%Z - knot_value k)%bigQ in
    Piece (Quadratic (a - 2) (BigQ.red (a * rise / step - level))
            (BigQ.red (a * (knot_value k - whole k * rise)))).

  (** A balanced tree of the n segments from knot k on. *)
  Fixpoint segments (n : positive) (k : Z) : spline :=
    let halves m k := Knot (whole (k + Zpos m) * step) in
    match n with
    | xH => segment k
    | xO m => halves m k (segments m k) (segments m (k + Zpos m))
    | xI m => halves 1%positive k (segment k)
                (halves m (k + 1)%Z (segments m (k + 1)) (segments m (k + 1 + Zpos m)))
    end.
End Spline.

Definition last_piece (c : certificate) : quadratic :=
  let a := big (alpha c) in
  let g := big (gamma c) in
  Quadratic (2 * a - 2) (BigQ.red (- (2 * a * g) - big (t c))) (BigQ.red (a * g * g)).

Definition whole_spline (c : certificate) : spline :=
  Knot (big (gamma c))
    (segments (big (alpha c)) (big (t c)) (spacing c) (table (values c)) (Z.to_pos (K c)) 0)
    (Piece (last_piece c)).

Lemma last_piece_value c (x : R) : gamma c <= x -> value (last_piece c) x = windowless c x.
Proof.
  intros H. unfold value, last_piece, windowless. cbn [q0 q1 q2]. rewrite E_above by trivial. to_reals. ring.
Qed.

Lemma whole_spline_value c x : (1 <= K c)%Z -> 0 <= x -> spline_value (whole_spline c) x = windowless c x.
Proof.
  intros HK Hx. unfold whole_spline. cbn [spline_value]. rewrite val_big.
  destruct Rlt_dec as [L | L]; [|apply last_piece_value; lra].
  destruct (locate c HK x) as (i & theta & Hi & Ht & at_i); [lra|].
  assert (Hd : 0 < d c) by (apply d_pos; trivial; lra).
  assert (leaf : spline_value (segment (big (alpha c)) (big (t c)) (spacing c) (table (values c)) i) x
                 = windowless c x).
  { unfold segment, windowless. cbn [spline_value]. unfold value. cbn [q0 q1 q2].
    rewrite at_i, E_below by (lra || lia). unfold between, e.
    rewrite <- !val_table, <- val_spacing in *. generalize (table (values c)) (spacing c) Hd.
    clear. intros. to_reals. field. lra. }
  assert (branch : forall k below above, spline_value (Knot (whole k * spacing c) below above) x =
                                         spline_value (if (i <? k)%Z then below else above) x).
  { intros. cbn [spline_value]. rewrite val_mul, val_whole, val_spacing.
    destruct (Z.ltb_spec i k) as [H%Zlt_le_succ%IZR_le | H%IZR_le]; rewrite ?succ_IZR in H;
      destruct Rlt_dec; trivial; exfalso; nra. }
  assert (range : (0 <= i < 0 + Zpos (Z.to_pos (K c)))%Z) by lia. revert range. generalize 0%Z.
  induction (Z.to_pos (K c)) as [m IH | m IH |]; intros k range; cbn [segments];
    repeat (rewrite branch; match goal with |- context [(i <? ?j)%Z] => destruct (Z.ltb_spec i j) end);
    try (apply IH; lia); now replace k with i by lia.
Qed.

(** * The cells *)

Section Cells.
  Variables (p : Fl.precision) (depth : nat) (s : spline) (ratio Log : I.type) (width : bigQ).

  (** The state at grid point q: an enclosure of rho^(q/N), and the sum of the N heights before q.
      [change] is the height that enters the window less the one that leaves it. *)
  Definition cell_step (change : Z -> bigQ) (q : Z) (state : I.type * bigQ) : option (I.type * bigQ) :=
    let '(X, total) := state in
    let delta := change q in
    let X' := I.mul p X ratio in
    let total' := plus total delta in
    let w := (width * total)%bigQ in
    let w' := (width * total')%bigQ in
    let cell := if (q =? -1)%Z then Ends_at_one w' else if (q =? 0)%Z then Starts_at_one w else Elsewhere in
    if bisect p s (I.div p (enclose p delta) Log) cell depth X X' w w'
    then Some (X', total') else None.
End Cells.

Definition check_pointwise (c : certificate) (bits : positive) : bool :=
  let p := Fl.PtoP bits in
  let s := whole_spline c in
  let h := table (heights c) in
  let n := Zpos (cells_per_unit c) in
  let stop := (past c + n)%Z in
  let X := grid_power p c (first c) in
  let nothing := Quadratic 0 0 0 in
  with_upper X (spline_nonneg s nothing 0) &&&
  with_lower (grid_power p c stop) (fun lo =>
    let hi := BigQ.max lo (big (gamma c)) in
    (leb hi lo ||| spline_nonneg s nothing lo hi) &&& nonneg_from (last_piece c) hi) &&&
  walk (cell_step p (Pos.to_nat bits / 2) s (grid_power p c 1) (I.ln p (enclose p (big (rho c))))
          (BigQ.red (2 / whole n)) (fun q => plus (h (q - first c)%Z) (- h (q - n - first c)%Z)))
    (Z.to_nat (stop - first c)) (first c) (X, 0%bigQ).

Section Soundness.
  Variables (c : certificate) (bits : positive).
  Hypotheses (Hc : well_formed c) (checked : check_pointwise c bits = true).
  Notation N := (IZR (Zpos (cells_per_unit c))).
  Notation stop := (past c + Zpos (cells_per_unit c))%Z.

  Let holds_at u := 0 <= windowless c (Rpower (rho c) u) + Rpower (rho c) u * window c u.

  Lemma spline_at u : spline_value (whole_spline c) (Rpower (rho c) u) = windowless c (Rpower (rho c) u).
  Proof. apply whole_spline_value; [apply Hc | left; apply Rpower_pos]. Qed.

  Lemma tail_range u lo hi : window c u = 0 -> val lo <= Rpower (rho c) u < val hi ->
    spline_nonneg (whole_spline c) (Quadratic 0 0 0) lo hi = true -> holds_at u.
  Proof.
    intros Hw range H. apply (spline_nonneg_true _ _ _ _ _) with (2 := range) in H.
    unfold holds_at, value in *. cbn [q0 q1 q2] in H. rewrite spline_at, val_0 in H. rewrite Hw. lra.
  Qed.

  Lemma left_tail u : u < grid c (first c) -> holds_at u.
  Proof.
    intros Hu. destruct (andb_prop _ _ checked) as [[H _]%andb_prop _].
    apply (with_upper_true _ _ _ (grid_power_inside _ _ _)) in H as (hi & Hhi & H).
    revert H. apply tail_range; [apply window_outside; lra|].
    pose proof (Rpower_pos (rho c) u). pose proof (Rpower_lt _ _ _ (proj1 Hc) Hu). rewrite val_0. lra.
  Qed.

  Lemma right_tail u : grid c stop <= u -> holds_at u.
  Proof.
    intros Hu. destruct (andb_prop _ _ checked) as [[_ H]%andb_prop _].
    apply (with_lower_true _ _ _ (grid_power_inside _ _ _)) in H as (lo & Hlo & [near far]%andb_prop).
    pose proof (Rle_Rpower _ _ _ (Rlt_le _ _ (proj1 Hc)) Hu).
    assert (Hw : window c u = 0) by (apply window_outside; lra).
    destruct (Rlt_le_dec (Rpower (rho c) u) (val (BigQ.max lo (big (gamma c))))) as [L | L].
    - apply orb_prop in near as [?%leb_true | near]; [lra|]. revert near. apply tail_range; lra.
    - apply (nonneg_from_true _ _ _) with (2 := L) in far. rewrite val_max, val_big in L.
      rewrite last_piece_value in far by exact (Rle_trans _ _ _ (Rmax_r _ _) L).
      unfold holds_at. rewrite Hw. lra.
  Qed.

  Lemma cells q : (first c <= q < first c + Z.of_nat (Z.to_nat (stop - first c)))%Z ->
    forall u, grid c q <= u < grid c (q + 1) -> holds_at u.
  Proof.
    destruct (andb_prop _ _ checked) as [_ H]. revert q.
    eapply (walk_true _ (fun q state => inside (fst state) (Rpower (rho c) (grid c q)) /\
                                        2 / N * val (snd state) = window c (grid c q))
              (fun q => forall u, grid c q <= u < grid c (q + 1) -> holds_at u)); [| exact H |]; clear H.
    2: { cbn [fst snd]. split; [apply grid_power_inside | rewrite val_0, window_outside; lra]. }
    intros q [X total] state [HX Hw]. cbn [fst snd] in HX, Hw. unfold cell_step.
    set (delta := plus (table _ _) _). intros [test <-]%guarded. cbn [fst snd].
    assert (line : forall u, grid c q <= u <= grid c (q + 1) ->
                   window c u = window c (grid c q) + 2 * val delta * (u - grid c q)).
    { intros u Hu. unfold delta. rewrite val_plus, val_opp, !val_table. now apply window_on_cell. }
    clearbody delta. apply (next_power_inside (Fl.PtoP bits)) in HX as HX'.
    assert (Hw' : 2 / N * val (plus total delta) = window c (grid c (q + 1))).
    { rewrite line, val_plus, grid_succ; [lra|]. split; [apply grid_le; lia | lra]. }
    split; [split; assumption|]. intros u Hu. pose proof (ln_pos _ (proj1 Hc)) as HL.
    set (w := window c (grid c q) - 2 * val delta * grid c q). set (B := 2 * val delta / ln (rho c)).
    assert (in_y : forall u, grid c q <= u <= grid c (q + 1) -> window c u = w + B * (u * ln (rho c))).
    { intros v Hv. rewrite line by trivial. unfold w, B. field. lra. }
    unfold holds_at. rewrite <- spline_at, in_y by lra. revert test.
    apply bisect_true with (ya := grid c q * ln (rho c)) (yb := grid c (q + 1) * ln (rho c)).
    - replace (B / 2) with (val delta / ln (val (big (rho c)))) by (rewrite val_big; unfold B; field; lra).
      apply J.div_correct, J.ln_correct; apply enclose_inside.
    - assert (origin : grid c 0 = 0) by (unfold grid; lra).
      destruct (Z.eqb_spec q (-1)) as [Hq | _]; [|destruct (Z.eqb_spec q 0) as [Hq | _]; trivial];
        rewrite val_mul, val_red, val_div, val_2, val_whole, ?Hw, ?Hw', in_y by lra;
        rewrite Hq in Hu |- *; change (-1 + 1)%Z with 0%Z in *; rewrite origin in *; split; nra.
    - split; [exact HX | split; [exact HX'|]].
      rewrite !val_mul, val_red, val_div, val_2, val_whole, <- !in_y by lra. now split.
    - split; [apply Rmult_le_compat_r | apply Rmult_lt_compat_r]; lra.
  Qed.

  Lemma everywhere u : holds_at u.
  Proof.
    pose proof (cell_of c u) as Hu. set (q := floor _) in Hu.
    destruct (Z.lt_ge_cases q (first c)); [|destruct (Z.lt_ge_cases q stop)].
    - apply left_tail. pose proof (grid_le c (q + 1) (first c) ltac:(lia)). lra.
    - apply (cells q); [lia | trivial].
    - apply right_tail. pose proof (grid_le c stop q ltac:(lia)). lra.
  Qed.

  Lemma checked_pointwise : pointwise c.
  Proof.
    intros x Hx. pose proof (everywhere (ln x / ln (rho c))) as H. unfold holds_at in H.
    rewrite Rpower_log in H by (trivial; apply Hc). change (window c _) with (W c x) in H.
    replace (_ + _) with (x * (G c x - t c)) in H by (unfold G, windowless; field; lra). nra.
  Qed.
End Soundness.

Theorem check_pointwise_sound c precisions : well_formed c ->
  some_precision (check_pointwise c) precisions = true -> pointwise c.
Proof. intros Hc [bits H]%some_precision_true. exact (checked_pointwise c bits Hc H). Qed.
