package dev.confirmd.wallet.miniscript;

import java.util.Locale;

/** The fragments of miniscript. Its other names, such as {@code pk}, are shorthand for these. */
enum Fragment {
  FALSE,
  TRUE,
  PK_K,
  PK_H,
  OLDER,
  AFTER,
  SHA256,
  HASH256,
  RIPEMD160,
  HASH160,
  MULTI,
  MULTI_A,
  AND_V,
  AND_B,
  OR_B,
  OR_C,
  OR_D,
  OR_I,
  ANDOR,
  THRESH,
  WRAP_A,
  WRAP_S,
  WRAP_C,
  WRAP_D,
  WRAP_V,
  WRAP_J,
  WRAP_N;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replaceFirst("^wrap_(.)", "the wrapper $1:");
  }
}
