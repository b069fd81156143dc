<?xml version="1.0" encoding="UTF-8"?>
<!-- The launcher sets the coordinator.http.* properties from the checked settings. -->
<server description="Afterimage coordinator">
  <featureManager>
    <feature>servlet-6.0</feature>
    <feature>cdi-4.0</feature>
    <feature>mpConfig-3.1</feature>
    <feature>mpHealth-4.0</feature>
  </featureManager>

  <httpEndpoint id="defaultHttpEndpoint" host="${coordinator.http.host}" httpPort="${coordinator.http.port}"
                httpsPort="-1" onError="FAIL"/>
  <httpDispatcher enableWelcomePage="false"/>

  <config updateTrigger="disabled"/>
  <applicationMonitor updateTrigger="disabled" dropinsEnabled="false"/>
  <applicationManager startTimeout="10m" stopTimeout="10m"/>

  <!-- Outside the application, so that Liberty does not scan them for annotations at every start. -->
  <library id="dependencies">
    <fileset dir="${server.config.dir}/lib" includes="*.jar"/>
  </library>
  <webApplication location="coordinator.war" contextRoot="/">
    <classloader commonLibraryRef="dependencies"/>
  </webApplication>
</server>
