(** The corrected configuration bound, from the three finite conditions on the correction.
    The paper's scale-dependent configuration bound is the case e = 0. *)

From Certkit Require Import Basics Moments.

Section Knots.
  Variable c : certificate.
  Hypothesis HK : (1 <= K c)%Z.

  Lemma gamma_is_last_knot : IZR (K c) * d c = gamma c.
  Proof. apply IZR_le in HK. unfold d. field. lra. Qed.

  Lemma d_pos : 0 < gamma c -> 0 < d c.
  Proof. apply IZR_le in HK. intros. apply Rdiv_lt_0_compat; lra. Qed.

  Lemma E_above (x : R) : gamma c <= x -> E c x = (x - gamma c) ^ 2.
  Proof. intros H. unfold E. now destruct Rle_dec. Qed.

  Lemma E_below k theta : 0 < gamma c -> (k < K c)%Z -> 0 <= theta < 1 ->
    E c ((IZR k + theta) * d c) = between (e c) k theta.
  Proof.
    intros Hd%d_pos Hk Ht. pose proof gamma_is_last_knot.
    assert (IZR k + 1 <= IZR (K c)) by (rewrite <- plus_IZR; apply IZR_le; lia).
    unfold E. destruct Rle_dec; [nra|].
    replace (_ * d c / d c) with (IZR k + theta) by (field; lra).
    rewrite (floor_eq k) by lra. f_equal. ring.
  Qed.

  Lemma locate x : 0 <= x < gamma c ->
    exists k theta, (0 <= k < K c)%Z /\ 0 <= theta < 1 /\ x = (IZR k + theta) * d c.
  Proof.
    intros H. assert (0 < d c) by (apply d_pos; lra).
    exists (floor (x / d c)), (x / d c - IZR (floor (x / d c))).
    pose proof (floor_bounds (x / d c)). repeat split; try lra.
    - apply floor_ge, Rdiv_le_0_compat; lra.
    - apply floor_lt, Rlt_div_l; [|rewrite gamma_is_last_knot]; lra.
    - field. lra.
  Qed.

  Lemma pair_le_M i j s : (0 <= i <= K c)%Z -> (0 <= j <= K c)%Z -> (s = i + j)%Z ->
    e c i + e c j <= M c s.
  Proof.
    intros. replace j with (s - i)%Z by lia.
    apply (maximum_ge (fun i => e c i + e c (s - i))). lia.
  Qed.
End Knots.

Section Superadditive.
  Variable c : certificate.
  Hypotheses (Hg : 0 <= gamma c) (HK : (1 <= K c)%Z) (Hc : correction c).

  Lemma polygon_is_e s theta : (0 <= s < K c)%Z -> between (M c) s theta = between (e c) s theta.
  Proof. intros. destruct Hc as (_ & same & _). unfold between. now rewrite !same by lia. Qed.

  Lemma polygon_le_E s theta : 0 < gamma c -> (0 <= s < 2 * K c)%Z -> 0 <= theta < 1 ->
    between (M c) s theta <= E c ((IZR s + theta) * d c).
  Proof.
    intros G Hs Ht. destruct (Z.lt_ge_cases s (K c)) as [L | L%IZR_le].
    - rewrite E_below, polygon_is_e by (trivial; lia). lra.
    - pose proof (d_pos c HK G). pose proof (gamma_is_last_knot c HK).
      rewrite E_above by nra. apply Hc; [lia | lra].
  Qed.

  Lemma E_le_square x : 0 <= x -> E c x <= (x - gamma c) ^ 2.
  Proof.
    intros Hx. destruct (Rle_lt_dec (gamma c) x); [rewrite E_above; lra|].
    destruct (locate c HK x) as (k & theta & ? & ? & ->); [lra|].
    rewrite E_below, <- polygon_is_e by (lra || lia). apply Hc; [lia | lra].
  Qed.

  Lemma E_small x : 0 <= x < gamma c -> E c x <= x ^ 2.
  Proof.
    intros Hx. destruct (locate c HK x Hx) as (k & theta & ? & ? & ->).
    rewrite E_below by (lra || lia). destruct Hc as ([_ last] & _ & under).
    specialize (under (K c + k)%Z theta ltac:(lia) ltac:(lra)).
    rewrite plus_IZR, <- (gamma_is_last_knot c HK) in under.
    assert (e c (K c) + e c k <= M c (K c + k)) by (apply pair_le_M; lia).
    assert (e c (K c) + e c (k + 1) <= M c (K c + k + 1)) by (apply pair_le_M; lia).
    unfold between in *. nra.
  Qed.

  Lemma E_zero : E c 0 = 0.
  Proof.
    destruct Hg as [G | G]; [|rewrite E_above, <- G; lra].
    replace 0 with ((0 + 0) * d c) at 1 by ring.
    rewrite E_below by (lra || lia). destruct Hc as [[start _] _]. unfold between. lra.
  Qed.

  (** Cut the grid square along its anti-diagonal: each half lies under the polygon. *)
  Lemma superadditive_below x y : 0 <= x < gamma c -> 0 <= y < gamma c -> E c x + E c y <= E c (x + y).
  Proof.
    intros Hx Hy. assert (G : 0 < gamma c) by lra.
    destruct (locate c HK x Hx) as (i & u & ? & ? & ->), (locate c HK y Hy) as (j & v & ? & ? & ->).
    clear Hx Hy. rewrite !E_below by (trivial; lia).
    assert (e c (i + 1) + e c j <= M c (i + j + 1)) by (apply pair_le_M; lia).
    assert (e c i + e c (j + 1) <= M c (i + j + 1)) by (apply pair_le_M; lia).
    destruct (Rlt_le_dec (u + v) 1).
    - assert (e c i + e c j <= M c (i + j)) by (apply pair_le_M; lia).
      replace (_ * d c + _) with ((IZR (i + j) + (u + v)) * d c) by (rewrite plus_IZR; ring).
      eapply Rle_trans; [|apply polygon_le_E; lra || lia]. unfold between. nra.
    - assert (e c (i + 1) + e c (j + 1) <= M c (i + j + 1 + 1)) by (apply pair_le_M; lia).
      replace (_ * d c + _) with ((IZR (i + j + 1) + (u + v - 1)) * d c) by (rewrite !plus_IZR; ring).
      eapply Rle_trans; [|apply polygon_le_E; lra || lia]. unfold between. nra.
  Qed.

  Lemma superadditive x y : 0 <= x -> 0 <= y -> E c x + E c y <= E c (x + y).
  Proof.
    intros Hx Hy. destruct (Rle_lt_dec (gamma c) x), (Rle_lt_dec (gamma c) y).
    - rewrite !E_above by lra. nra.
    - rewrite (E_above c x), (E_above c (x + y)) by lra. pose proof (E_small y ltac:(lra)). nra.
    - rewrite (E_above c y), (E_above c (x + y)) by lra. pose proof (E_small x ltac:(lra)). nra.
    - apply superadditive_below; lra.
  Qed.

  Lemma one_configuration P f : valid P ->
    sum (jobs P) (fun j => if holds f j then E c (r P j) else 0) <= (T P f - gamma c) ^ 2.
  Proof.
    intros HP. enough (H : 0 <= T P f /\
      sum (jobs P) (fun j => if holds f j then E c (r P j) else 0) <= E c (T P f)).
    { pose proof (E_le_square _ (proj1 H)). lra. }
    unfold T. generalize (r_pos P HP). induction (jobs P) as [|j l IH]; simpl; intros pos.
    - rewrite E_zero. lra.
    - destruct IH as [load IH]; [auto|]. assert (Hj : 0 <= r P j) by (left; auto).
      destruct (holds f j); [pose proof (superadditive _ _ Hj load) | rewrite !Rplus_0_l]; lra.
  Qed.

  Theorem configuration_bound P : valid P ->
    2 * gamma c - gamma c ^ 2 + expect P (fun x => E c x / x) <= F P.
  Proof.
    intros HP. assert (H : expect P (fun x => E c x / x) <=
      sum (configurations P) (fun f =>
        weight f * T P f ^ 2 + (-2 * gamma c * (weight f * T P f) + gamma c ^ 2 * weight f))).
    { unfold expect. rewrite (sum_ext _ _ (fun j => z P j * E c (r P j))).
      2: { intros j Hj%(r_pos P HP). field. lra. }
      rewrite <- sum_over_configurations. apply sum_le. intros f Hf%HP.
      pose proof (one_configuration P f HP). nra. }
    rewrite !sum_plus, !sum_scale, mean_load in H by trivial.
    destruct HP as (_ & _ & total & _). rewrite total in H. unfold F. lra.
  Qed.
End Superadditive.

(** With no correction the three conditions hold, and E x / x is the paper's h_gamma. *)
Section Uncorrected.
  Variable c : certificate.
  Hypothesis none : values c = [0; 0]%Q.

  Lemma uncorrected_e k : e c k = 0.
  Proof.
    unfold e, entry. rewrite none. destruct (k <? 0)%Z; trivial.
    destruct (Z.to_nat k) as [|[|[|]]]; apply RMicromega.Q2R_0.
  Qed.

  Lemma uncorrected_correction : correction c.
  Proof.
    assert (HM : forall s, M c s = 0).
    { intros s. unfold M, maximum. induction (integers _ _) as [|i l IH]; simpl;
        [|rewrite IH, Rmax_right]; rewrite ?uncorrected_e; lra. }
    unfold correction, between. repeat split; intros; rewrite ?HM, ?uncorrected_e; trivial.
    rewrite !Rmult_0_r, Rplus_0_r. apply pow2_ge_0.
  Qed.

  Lemma uncorrected_E x : E c x = Rmax (x - gamma c) 0 ^ 2.
  Proof.
    unfold E, between. rewrite !uncorrected_e.
    destruct Rle_dec; [rewrite Rmax_left | rewrite Rmax_right]; lra.
  Qed.

  Corollary uncorrected_configuration_bound P : 0 <= gamma c -> valid P ->
    2 * gamma c - gamma c ^ 2 + expect P (fun x => Rmax (x - gamma c) 0 ^ 2 / x) <= F P.
  Proof.
    intros Hg HP. assert (HK : (1 <= K c)%Z) by (unfold K; now rewrite none).
    eapply Rle_trans; [|now apply (configuration_bound c Hg HK uncorrected_correction)].
    apply Rplus_le_compat_l, expect_le; trivial. intros. rewrite uncorrected_E. lra.
  Qed.
End Uncorrected.
