/** The state that survives a crash, changed only by journal entries. */
@NullMarked
package io.afterimage.coordinator.internal.ledger;

import org.jspecify.annotations.NullMarked;
