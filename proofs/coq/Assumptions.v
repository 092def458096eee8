(** What the library assumes. The Makefile holds the answer against allowed-axioms.txt. *)

From Certkit Require Configuration OneClass Saving Profile Master Example.
From Certkit Require CheckExact CheckCap CheckPointwise Tactics Inequality.

Definition library := (
  Configuration.configuration_bound, Configuration.uncorrected_configuration_bound,
  OneClass.affine_bound, Saving.Sbar_is_an_integral, Profile.Pi_is_the_cost,
  Master.saving_bound, Master.master, Tactics.master_at,
  Example.example_valid, Example.example_moments, Example.example_saving,
  CheckExact.check_well_formed_sound, CheckExact.check_scalar_sound,
  CheckExact.check_correction_sound, CheckCap.check_cap_sound, CheckPointwise.check_pointwise_sound).

Print Assumptions library.
