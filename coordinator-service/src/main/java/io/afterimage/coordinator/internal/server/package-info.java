/** The thread that runs the core, and the gRPC server that feeds it. */
@NullMarked
package io.afterimage.coordinator.internal.server;

import org.jspecify.annotations.NullMarked;
