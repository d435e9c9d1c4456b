/**
 * Takes one step after another: the peers' facts go in, one transaction commits what they came to,
 * and only then is anyone told.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.engine.step;

import org.jspecify.annotations.NullMarked;
