/** Carries the XID over gRPC. */
@NullMarked
package io.afterimage.grpc;

import org.jspecify.annotations.NullMarked;
