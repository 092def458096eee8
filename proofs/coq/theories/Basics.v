(** Finite sums, floors, maxima and powers. *)

From Coq Require Export Lia Lra Psatz.
From Certkit Require Export Definitions.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> R).

  Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros H; [lra | apply Rplus_le_compat; auto]. Qed.

  Lemma sum_ext l f g : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. induction l; simpl; intros H; f_equal; auto. Qed.

  Lemma sum_zero l f : (forall a, In a l -> f a = 0) -> sum l f = 0.
  Proof. induction l; simpl; intros H; [|rewrite H, IHl]; auto; lra. Qed.

  Lemma sum_nonneg l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
  Proof. intros H. rewrite <- (sum_zero l (fun _ => 0)) by auto. now apply sum_le. Qed.

  Lemma sum_plus l f g : sum l (fun a => f a + g a) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l k f : sum l (fun a => k * f a) = k * sum l f.
  Proof. induction l; simpl; [|rewrite IHl]; ring. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f = sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma list_bounded l f : exists m, forall a, In a l -> - m <= f a <= m.
  Proof.
    induction l as [|a l [m H]]; [now exists 0|].
    exists (Rmax m (Rabs (f a))). pose proof (Rmax_l m (Rabs (f a))).
    intros x [<- | Hx]; [apply Rabs_le_between, Rmax_r | specialize (H x Hx); lra].
  Qed.
End Sums.

Lemma sum_swap {A B} (l : list A) (m : list B) f :
  sum l (fun a => sum m (f a)) = sum m (fun x => sum l (fun a => f a x)).
Proof. induction l; simpl; [now rewrite sum_zero | now rewrite sum_plus, IHl]. Qed.

Lemma sum_seq_S n f : sum (seq 0 (S n)) f = sum (seq 0 n) f + f n.
Proof. rewrite seq_S, sum_app. simpl. ring. Qed.

Lemma Series_finite f m : (forall n, (m <= n)%nat -> f n = 0) -> Series f = sum (seq 0 m) f.
Proof.
  intros H. unfold Series. rewrite (Lim_seq_ext_loc _ (fun _ => sum (seq 0 m) f)).
  { now rewrite Lim_seq_const. }
  assert (partial : forall n, sum_n f n = sum (seq 0 (S n)) f).
  { induction n; [rewrite sum_O; simpl; lra | now rewrite sum_Sn, sum_seq_S, IHn]. }
  exists m. intros n Hn. rewrite partial.
  induction Hn; rewrite sum_seq_S, H by lia; [|rewrite IHHn]; apply Rplus_0_r.
Qed.

Lemma floor_bounds x : IZR (floor x) <= x < IZR (floor x) + 1.
Proof. unfold floor. now destruct floor_ex. Qed.

Lemma floor_ge k x : IZR k <= x -> (k <= floor x)%Z.
Proof. intros H. pose proof (floor_bounds x). apply Z.lt_succ_r, lt_IZR. rewrite succ_IZR. lra. Qed.

Lemma floor_lt k x : x < IZR k -> (floor x < k)%Z.
Proof. intros H. pose proof (floor_bounds x). apply lt_IZR. lra. Qed.

Lemma floor_eq k x : IZR k <= x < IZR k + 1 -> floor x = k.
Proof.
  intros [lo hi]. rewrite <- plus_IZR in hi. apply floor_ge in lo. apply floor_lt in hi. lia.
Qed.

Lemma in_integers n : forall a i, In i (integers a n) <-> (a <= i < a + Z.of_nat n)%Z.
Proof. induction n; intros; cbn [integers In]; [|rewrite IHn]; lia. Qed.

Lemma maximum_ge f lo hi i : (lo <= i <= hi)%Z -> f i <= maximum f lo hi.
Proof.
  intros H. unfold maximum.
  assert (member : In i (integers lo (Z.to_nat (hi - lo))) \/ hi = i) by (rewrite in_integers; lia).
  induction (integers _ _) as [|j l IH]; simpl in *.
  - destruct member as [[] | ->]. lra.
  - apply Rmax_Rle. destruct member as [[-> | ?] | ?]; [left; lra | right; auto ..].
Qed.

Lemma entry_outside l k : (k < 0 \/ Z.of_nat (length l) <= k)%Z -> entry l k = 0.
Proof.
  intros H. unfold entry. destruct (Z.ltb_spec k 0); trivial.
  rewrite nth_overflow by lia. apply RMicromega.Q2R_0.
Qed.

Lemma ln_pos x : 1 < x -> 0 < ln x.
Proof. intros H. rewrite <- ln_1. apply ln_increasing; lra. Qed.

Lemma Rpower_pos x s : 0 < Rpower x s.
Proof. apply exp_pos. Qed.

Section Logarithm.
  Variables (base x s : R).
  Hypotheses (base_gt_1 : 1 < base) (x_pos : 0 < x).

  Lemma Rpower_log : Rpower base (ln x / ln base) = x.
  Proof.
    pose proof (ln_pos _ base_gt_1). unfold Rpower.
    replace (_ * _) with (ln x) by (field; lra). now apply exp_ln.
  Qed.

  Lemma log_ge : s <= ln x / ln base -> Rpower base s <= x.
  Proof. intros H. rewrite <- Rpower_log. apply Rle_Rpower; lra. Qed.

  Lemma log_lt : ln x / ln base < s -> x < Rpower base s.
  Proof. intros H. rewrite <- Rpower_log. now apply Rpower_lt. Qed.
End Logarithm.
