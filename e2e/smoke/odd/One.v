Require Import Smoke.even.Zero.

Definition one := S zero.
