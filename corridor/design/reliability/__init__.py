"""Travel time reliability, by the scenarios of the HCM's chapter 11 (eq. 25-71 to 25-93)."""
