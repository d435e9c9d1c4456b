package dev.confirmd.ledger.watch;

/** A watch with its scripts, of which the first {@code indexed} are in {@link ScriptPlaces}. */
final class HeldWatch {
  Watch watch;
  final int age;
  final Keychain keychain;
  int indexed;

  HeldWatch(Watch watch, int age, Keychain keychain) {
    this.watch = watch;
    this.age = age;
    this.keychain = keychain;
  }
}
