(** The normalised prefix (section 3.1.1): R has a probability distribution, and T has mean 1. *)

From Certkit Require Import Basics.

Section Moments.
  Variable P : prefix.

  Lemma expect_plus f g : expect P (fun x => f x + g x) = expect P f + expect P g.
  Proof. unfold expect. rewrite <- sum_plus. apply sum_ext. intros. ring. Qed.

  Lemma expect_scale k f : expect P (fun x => k * f x) = k * expect P f.
  Proof. unfold expect. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

  Lemma sum_over_configurations g :
    sum (configurations P) (fun f => weight f * sum (jobs P) (fun j => if holds f j then g j else 0))
    = sum (jobs P) (fun j => z P j * g j).
  Proof.
    erewrite sum_ext by (intros; symmetry; apply sum_scale).
    rewrite sum_swap. apply sum_ext. intros j _.
    unfold z. rewrite Rmult_comm, <- sum_scale. apply sum_ext. intros f _. destruct holds; ring.
  Qed.

  Hypothesis HP : valid P.

  Lemma r_pos j : In j (jobs P) -> 0 < r P j.
  Proof. intros H. apply Rdiv_lt_0_compat; now apply HP. Qed.

  Lemma z_nonneg j : 0 <= z P j.
  Proof. apply sum_nonneg. intros f H. destruct holds; [now apply HP | lra]. Qed.

  Lemma total_probability : sum (jobs P) (fun j => z P j * r P j) = 1.
  Proof.
    assert (0 < V P) by apply HP.
    rewrite (sum_ext _ _ (fun j => / V P * (z P j * size P j))) by (intros; unfold r; field; lra).
    rewrite sum_scale. fold (V P). field. lra.
  Qed.

  Lemma expect_const k : expect P (fun _ => k) = k.
  Proof.
    unfold expect. erewrite sum_ext by (intros; apply Rmult_comm).
    rewrite sum_scale, total_probability. ring.
  Qed.

  Lemma expect_le f g : (forall x, 0 < x -> f x <= g x) -> expect P f <= expect P g.
  Proof.
    intros H. apply sum_le. intros j Hj. pose proof (r_pos j Hj). pose proof (z_nonneg j).
    apply Rmult_le_compat_l; [nra | auto].
  Qed.

  Lemma mean_load : sum (configurations P) (fun f => weight f * T P f) = 1.
  Proof. unfold T. rewrite sum_over_configurations. apply total_probability. Qed.
End Moments.
