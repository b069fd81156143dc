/** Managed connections, their part in JTA, and the adapter's life cycle. */
@NullMarked
package io.afterimage.rar.internal;

import org.jspecify.annotations.NullMarked;
