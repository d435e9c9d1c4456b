package dev.confirmd.web.api;

/**
 * Who may call a route. Access is set for each route, and never derived from the request's method,
 * which a header can override.
 */
enum Access {
  ANYONE,
  /** Either token. */
  READ,
  /** The full token alone. */
  WRITE
}
