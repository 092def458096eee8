(** The saving bound for step profiles, and the master theorem (section 3.4). *)

From Certkit Require Import Basics Moments Configuration Saving Profile.

Theorem saving_bound (c : certificate) (P : prefix) : 1 < rho c -> cap c -> valid P ->
  expect P (W c) - Pi c <= Sbar (rho c) P.
Proof.
  intros Hrho Hcap HP. apply general_saving_bound; trivial.
  - apply psi_integrable.
  - apply (step_integrable c (fun h => h ^ 2)).
  - apply cost_le_Pi.
Qed.

Theorem master (c : certificate) :
  well_formed c -> scalar c -> cap c -> correction c -> pointwise c ->
  forall P, valid P -> 2 * Q P + 1 - Sbar (rho c) P <= alpha c * (Q P + F P).
Proof.
  intros (Hrho & Halpha & Hgamma & HK) Hscalar Hcap Hcorrection Hpointwise P HP.
  pose proof (saving_bound c P Hrho Hcap HP).
  pose proof (configuration_bound c Hgamma HK Hcorrection P HP).
  assert (mean : expect P (fun _ => t c) <=
                 expect P (fun x => W c x + (alpha c * (E c x / x) + (alpha c - 2) * x))).
  { apply expect_le; trivial. intros x Hx%Hpointwise. unfold G in Hx. lra. }
  rewrite expect_const, !expect_plus, !expect_scale in mean by trivial.
  unfold scalar in Hscalar. unfold Q. nra.
Qed.
