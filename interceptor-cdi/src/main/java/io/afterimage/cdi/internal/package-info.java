/** The interceptors, and how a global transaction lives with JTA. */
@NullMarked
package io.afterimage.cdi.internal;

import org.jspecify.annotations.NullMarked;
