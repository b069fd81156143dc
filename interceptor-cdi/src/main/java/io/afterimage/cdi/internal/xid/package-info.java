/** Carries the XID from one service to the next. */
@NullMarked
package io.afterimage.cdi.internal.xid;

import org.jspecify.annotations.NullMarked;
