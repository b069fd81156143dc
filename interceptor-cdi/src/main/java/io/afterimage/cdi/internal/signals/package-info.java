/** Metrics, a health check and spans, each only in a server that has that part of MicroProfile. */
@NullMarked
package io.afterimage.cdi.internal.signals;

import org.jspecify.annotations.NullMarked;
