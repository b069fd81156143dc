<?xml version="1.0" encoding="UTF-8"?>
<!-- The REST API, behind the coordinator's HTTP port. The launcher sets the coordinator.api.* properties. -->
<server description="Afterimage coordinator">
  <featureManager>
    <feature>servlet-6.0</feature>
    <feature>restfulWS-3.1</feature>
    <feature>appSecurity-5.0</feature>
    <feature>mpOpenAPI-4.1</feature>
  </featureManager>

  <httpEndpoint id="defaultHttpEndpoint" host="${coordinator.api.host}" httpPort="${coordinator.api.port}"
                httpsPort="-1" onError="FAIL">
    <tcpOptions portOpenRetries="10"/>
  </httpEndpoint>
  <httpDispatcher enableWelcomePage="false"/>

  <config updateTrigger="disabled"/>
  <applicationMonitor updateTrigger="disabled" dropinsEnabled="false"/>
  <applicationManager startTimeout="10m"/>

  <!-- Every request is signed in by its own header. -->
  <webAppSecurity singleSignonEnabled="false"/>
  <ltpa keysPassword="${coordinator.api.password}" updateTrigger="disabled"/>

  <mpOpenAPI>
    <includeApplication>password</includeApplication>
  </mpOpenAPI>
  <webApplication name="password" location="password.war" contextRoot="/"/>
</server>
