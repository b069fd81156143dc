/** The journal of a cluster, replicated by Apache Ratis. */
@NullMarked
package io.afterimage.coordinator.internal.journal.raft;

import org.jspecify.annotations.NullMarked;
