package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Annotated;
import jakarta.annotation.Resource;
import jakarta.ejb.Singleton;
import jakarta.ejb.Timeout;
import jakarta.ejb.Timer;
import jakarta.ejb.TimerConfig;
import jakarta.ejb.TimerService;
import jakarta.inject.Inject;

/** A singleton with a timer. */
@Singleton
public class Clock extends Annotated {

    @Resource
    TimerService timers;

    @Inject
    Jobs jobs;

    public void schedule(String job) {
        timers.createSingleActionTimer(1, new TimerConfig(job, false));
    }

    @Timeout
    @GlobalTransactional
    public void ring(Timer timer) {
        jobs.run((String) timer.getInfo());
    }
}
