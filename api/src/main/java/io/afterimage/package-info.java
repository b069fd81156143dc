/** Global transactions: the annotations, the manager and the outcomes. */
@NullMarked
package io.afterimage;

import org.jspecify.annotations.NullMarked;
