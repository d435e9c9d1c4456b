package dev.confirmd.http;

/** Ends a request with an RFC 9457 problem document. */
final class Refusal extends RuntimeException {
  final int status;

  Refusal(int status, String detail) {
    super(detail, null, false, false);
    this.status = status;
  }
}
