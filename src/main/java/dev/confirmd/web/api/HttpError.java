package dev.confirmd.web.api;

/** A request that fails for a reason that only HTTP has, such as its token or its size. */
final class HttpError extends RuntimeException {
  final int status;

  HttpError(int status, String detail) {
    super(detail, null, false, false);
    this.status = status;
  }
}
