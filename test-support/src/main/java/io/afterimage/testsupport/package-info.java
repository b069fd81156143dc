/** Real database servers and coordinators for tests. */
@NullMarked
package io.afterimage.testsupport;

import org.jspecify.annotations.NullMarked;
