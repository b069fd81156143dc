package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.launcher.ApiHost;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.annotation.WebListener;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Tells the launcher that the application has started. */
@WebListener
public class Started implements ServletContextListener {
    @Override
    public void contextInitialized(ServletContextEvent event) {
        try {
            ApiHost.applicationStarted();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
