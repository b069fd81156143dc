package io.afterimage.arquillian.app;

/** A checked exception, which by JTA's own rules would commit. */
public class Refusal extends Exception {
    private static final long serialVersionUID = 1L;

    /** Tolerated by the method {@link Annotated#tolerant}. */
    public static class Mild extends Refusal {
        private static final long serialVersionUID = 1L;
    }

    /** Not tolerated, although its superclass is. */
    public static class NotSoMild extends Mild {
        private static final long serialVersionUID = 1L;
    }

    /** Takes 10 from each row, and then throws. */
    public static void after(Row... rows) throws Exception {
        for (Row row : rows) {
            row.add(-10);
        }
        throw new Refusal();
    }
}
