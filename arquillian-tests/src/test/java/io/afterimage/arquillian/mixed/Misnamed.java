package io.afterimage.arquillian.mixed;

import io.afterimage.SagaStep;
import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class Misnamed {

    @SagaStep(compensate = "recal", dataSource = "jdbc/guarded")
    public void ship(long id) {}

    public void recall(long id) {}
}
