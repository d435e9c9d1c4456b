/**
 * Connects to a database, migrates it and runs SQL on it. It knows nothing of what the tables mean.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store.db;

import org.jspecify.annotations.NullMarked;
