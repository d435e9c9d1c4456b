package dev.confirmd.web.api;

/**
 * Who may call a route. It belongs to the route that runs, never to the request's method, which a
 * header can override.
 */
enum Access {
  ANYONE,
  /** Either token. */
  READ,
  /** The full token alone. */
  WRITE
}
