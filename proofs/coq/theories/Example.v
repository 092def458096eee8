(** The master theorem is not vacuous: a valid prefix, with its moments and its saving.

    Two jobs of size 1. The machine takes both with probability 1/2, and otherwise neither. *)

From Certkit Require Import Basics Integrals.

Definition example : prefix := {|
  job_count := 2;
  size := fun _ => 1;
  configurations := [ {| weight := 1 / 2; holds := fun _ => true |};
                      {| weight := 1 / 2; holds := fun _ => false |} ]
|}.

Lemma example_volume : V example = 1.
Proof. unfold V, z. simpl. lra. Qed.

Theorem example_valid : valid example.
Proof.
  unfold valid. rewrite example_volume. simpl. repeat split; try (intros; lra).
  intros f [<- | [<- | []]]; simpl; lra.
Qed.

Lemma example_expect g : expect example g = g 1.
Proof. unfold expect, r, z. rewrite example_volume. simpl. replace (1 / 1) with 1; lra. Qed.

Theorem example_moments : Q example = 1 /\ F example = 2.
Proof. split; [apply example_expect | unfold F, T, r; rewrite example_volume; simpl; lra]. Qed.

(** Both jobs lie in the class k = -1, which saves (beta / rho)^2. *)
Lemma example_shift base theta : 1 < base -> 0 < theta < 1 ->
  S_at base example (Rpower base theta) = Rpower base (theta - 1) ^ 2.
Proof.
  intros Hb Ht.
  assert (below : forall s, s < 0 -> Rpower base s < 1)
    by (intros; rewrite <- (Rpower_O base) by lra; now apply Rpower_lt).
  assert (above : forall s, 0 < s -> 1 < Rpower base s)
    by (intros; rewrite <- (Rpower_O base) by lra; now apply Rpower_lt).
  assert (class : forall k, class_saving base example (Rpower base theta * powerRZ base k / V example) =
                            if Z.eq_dec k (-1) then Rpower base (theta - 1) ^ 2 else 0).
  { intros k. unfold class_saving. rewrite example_expect, example_volume, Rdiv_1, powerRZ_Rpower by lra.
    rewrite <- Rpower_plus. set (s := theta + IZR k). pose proof (Rpower_pos base s).
    replace (base * _) with (Rpower base (1 + s)) by (rewrite Rpower_plus, Rpower_1; lra).
    pose proof (below s). pose proof (above s). pose proof (below (1 + s)). pose proof (above (1 + s)).
    unfold within. destruct (Z.eq_dec k (-1)) as [-> | other].
    - replace (theta - 1) with s by (unfold s; lra). unfold s in *.
      destruct Rle_dec; [destruct Rlt_dec|]; try lra. now rewrite Rmin_right.
    - assert (side : (k <= -2 \/ 0 <= k)%Z) by lia. unfold s in *.
      destruct side as [?%IZR_le | ?%IZR_le];
        (destruct Rle_dec; [destruct Rlt_dec|]); try lra; rewrite Rmin_left; lra. }
  unfold S_at, sum_Z. rewrite (Series_finite _ 1).
  - cbn [seq sum fold_right]. rewrite !class. do 2 destruct Z.eq_dec; try lia. lra.
  - intros n Hn. rewrite !class. do 2 destruct Z.eq_dec; try lia. lra.
Qed.

Theorem example_saving base : 1 < base -> Sbar base example = (1 - / base ^ 2) / (2 * ln base) :> R.
Proof.
  intros Hb. pose proof (ln_pos _ Hb). apply integral_unique.
  apply (integral_ext (fun theta => Rpower base (theta - 1) ^ 2)); [lra | symmetry;
    now apply example_shift |].
  set (primitive theta := Rpower base (theta - 1) ^ 2 / (2 * ln base)).
  apply integral_value with (primitive 1 - primitive 0).
  - apply (is_RInt_derive primitive (fun theta => Rpower base (theta - 1) ^ 2)); intros theta _.
    + unfold primitive, Rpower. auto_derive; trivial. unfold Rminus. field. lra.
    + apply (ex_derive_continuous (fun theta => Rpower base (theta - 1) ^ 2)). unfold Rpower. now auto_derive.
  - unfold primitive. rewrite Rminus_eq_0, Rminus_0_l, Rpower_Ropp, Rpower_O, Rpower_1 by lra. field. lra.
Qed.
