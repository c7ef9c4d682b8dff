asyncapi: 3.0.0
info:
  title: Leeway
  version: 1.0.0
  description: |
    Leeway tells each machine which job to run next. The operations are the daemon's.
    protocol.md gives the rules, and mqtt.md what differs over MQTT, where `/` stands for `.`.
    Messages may gain fields: ignore those that you do not know.
    The examples of what the daemon receives work in the order given, on the machine `lathe`
    under `--clock events`.
defaultContentType: application/json

servers:
  nats:
    host: 127.0.0.1:4222
    protocol: nats
  mqtt:
    host: 127.0.0.1:1883
    protocol: mqtt
    protocolVersion: 3.1.1
    description: With `--mqtt 127.0.0.1:1883`.

channels:
  load:
    address: leeway.load.{machine}
    description: Brings the machine's orders up to date, all or nothing.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      load:
        payload: {$ref: '#/components/schemas/LoadRequest'}
        examples:
          - payload:
              id: monday
              at: "2027-03-15T08:00:00+01:00"
              sync: true
              jobs:
                - {id: WO-1, processing: 20m, due: "2027-03-15T08:30:00+01:00", family: steel, attributes: {part: Shaft}}
                - {id: WO-2, processing_min: 20, processing_max: 30, due: "2027-03-15T09:10:00+01:00"}
                - {id: WO-3, release: "2027-03-15T08:10:00+01:00", processing: 15m, due: "2027-03-15T12:00:00+01:00"}
  quote:
    address: leeway.quote.{machine}
    description: Asks what a new job could be promised. Changes nothing.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      quote:
        payload: {$ref: '#/components/schemas/QuoteRequest'}
        examples:
          - payload: {processing: 45m, due: "2027-03-15T14:00:00+01:00"}
  start:
    address: leeway.events.{machine}.start
    description: A job has started. A claim or a completion implies it.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      start:
        payload: {allOf: [{$ref: '#/components/schemas/Event'}, {required: [job]}]}
        examples:
          - payload: {id: e1, job: WO-1}
  release:
    address: leeway.events.{machine}.release
    description: A job can start. Also unblocks it.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      release:
        payload: {allOf: [{$ref: '#/components/schemas/Event'}, {required: [job]}]}
        examples:
          - payload: {id: e2, job: WO-3, at: "2027-03-15T08:10:00+01:00"}
  completion:
    address: leeway.events.{machine}.completion
    description: A job is done, and the machine is free.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      completion:
        payload: {allOf: [{$ref: '#/components/schemas/Event'}, {required: [job]}]}
        examples:
          - payload: {id: e3, job: WO-1, attempt: 1, at: "2027-03-15T08:20:00+01:00"}
  next:
    address: leeway.next.{machine}
    description: Asks what to run, and claims it. With no reply subject, the answer comes on dispatch and a failure on rejected.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      next:
        payload: {$ref: '#/components/schemas/NextRequest'}
        examples:
          - payload: {peek: true, limit: 5}
          - payload: {id: r1, completed: WO-1, job: WO-2}
  disruption:
    address: leeway.events.{machine}.disruption
    description: Something has changed on the floor or in the orders.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      disruption:
        payload:
          allOf:
            - {$ref: '#/components/schemas/Event'}
            - required: [kind]
            - anyOf: [{required: [job]}, {properties: {kind: {enum: [down, up]}}, additionalProperties: true}]
        examples:
          - payload: {id: e4, kind: down, until: "2027-03-15T10:00:00+01:00"}
          - payload: {id: e5, kind: up, at: "2027-03-15T09:45:00+01:00"}
          - payload: {id: e6, kind: abort, job: WO-2}
          - payload: {id: e7, kind: add, job: WO-9, processing: 20m, due: "2027-03-15T14:00:00+01:00", attributes: {customer: Acme}}
          - payload: {id: e8, kind: revise, job: WO-9, due: "2027-03-15T13:00:00+01:00"}
          - payload: {id: e9, kind: block, job: WO-3}
          - payload: {id: e10, kind: cancel, job: WO-9}
  replan:
    address: leeway.replan.{machine}
    description: Asks for a re-solve, and is answered after it.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      replan:
        payload: {$ref: '#/components/schemas/ReplanRequest'}
        examples:
          - payload: {id: r2}
  status:
    address: leeway.status.{machine}
    description: Asks for the machine's state and a page of its jobs.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      status:
        payload: {$ref: '#/components/schemas/StatusRequest'}
        examples:
          - payload: {after: WO-1, limit: 1}
          - payload: {open: true, detail: true}
  ack:
    address: leeway.ack.{machine}
    description: Acknowledges an alert.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      ack:
        payload: {$ref: '#/components/schemas/AckRequest'}
        examples:
          - payload: {alert: lathe-1}
  history:
    address: leeway.history.{machine}
    description: Asks what has happened, the newest first.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      history:
        payload: {$ref: '#/components/schemas/HistoryRequest'}
        examples:
          - payload: {limit: 100}
  machines:
    address: leeway.machines
    description: Lists the machines of all groups.
    servers: [{$ref: '#/servers/nats'}]
    messages:
      machines:
        payload: {$ref: '#/components/schemas/MachinesRequest'}
        examples:
          - payload: {limit: 50}
  groupMachines:
    address: leeway.machines.{group}
    description: Lists the machines of one group. Daemons ask it of each other.
    servers: [{$ref: '#/servers/nats'}]
    parameters: {group: {$ref: '#/components/parameters/group'}}
    messages:
      groupMachines:
        payload: {$ref: '#/components/schemas/MachinesRequest'}
        examples:
          - payload: {}
  dispatch:
    address: leeway.dispatch.{machine}
    description: Every claim, each new offer to a free machine, and the answer to a next with no reply subject.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      dispatch:
        payload: {$ref: '#/components/schemas/Decision'}
  alerts:
    address: leeway.alerts.{machine}
    description: Alerts, at least once. The stream LEEWAY_ALERTS keeps them.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      alerts:
        payload: {$ref: '#/components/schemas/Alert'}
  applied:
    address: leeway.applied.{machine}
    description: Confirms each applied event that has an id.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      applied:
        payload: {$ref: '#/components/schemas/Applied'}
        examples:
          - payload: {id: e1}
  rejected:
    address: leeway.rejected.{machine}
    description: Each event that changed nothing, and each failed next with no reply subject.
    parameters: {machine: {$ref: '#/components/parameters/machine'}}
    messages:
      rejected:
        payload: {$ref: '#/components/schemas/Rejected'}
        examples:
          - payload: {id: r3, subject: leeway.next.saw, code: unknown_machine, error: there is no machine "saw"}
  inbox:
    address: null
    description: A request's reply subject, which must begin with `_` or contain `inbox`.
    servers: [{$ref: '#/servers/nats'}]
    messages:
      Loaded:
        payload: {$ref: '#/components/schemas/Loaded'}
      Quote:
        payload: {$ref: '#/components/schemas/Quote'}
      Stored:
        payload: {$ref: '#/components/schemas/Stored'}
      Decision:
        payload: {$ref: '#/components/schemas/Decision'}
      Status:
        payload: {$ref: '#/components/schemas/Status'}
      Alert:
        payload: {$ref: '#/components/schemas/Alert'}
      History:
        payload: {$ref: '#/components/schemas/History'}
      Machines:
        payload: {$ref: '#/components/schemas/Machines'}
      Failure:
        headers:
          type: object
          properties:
            Nats-Service-Error: {type: string}
            Nats-Service-Error-Code: {enum: ["400", "404", "409", "413", "503"]}
        payload: {$ref: '#/components/schemas/Failure'}

operations:
  load:
    action: receive
    channel: {$ref: '#/channels/load'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Loaded'}, {$ref: '#/channels/inbox/messages/Failure'}]
  quote:
    action: receive
    channel: {$ref: '#/channels/quote'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Quote'}, {$ref: '#/channels/inbox/messages/Failure'}]
  start:
    action: receive
    channel: {$ref: '#/channels/start'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Stored'}]
  release:
    action: receive
    channel: {$ref: '#/channels/release'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Stored'}]
  completion:
    action: receive
    channel: {$ref: '#/channels/completion'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Stored'}]
  next:
    action: receive
    channel: {$ref: '#/channels/next'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Decision'}, {$ref: '#/channels/inbox/messages/Failure'}]
  disruption:
    action: receive
    channel: {$ref: '#/channels/disruption'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Stored'}]
  replan:
    action: receive
    channel: {$ref: '#/channels/replan'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Status'}, {$ref: '#/channels/inbox/messages/Failure'}]
  status:
    action: receive
    channel: {$ref: '#/channels/status'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Status'}, {$ref: '#/channels/inbox/messages/Failure'}]
  ack:
    action: receive
    channel: {$ref: '#/channels/ack'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Alert'}, {$ref: '#/channels/inbox/messages/Failure'}]
  history:
    action: receive
    channel: {$ref: '#/channels/history'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/History'}, {$ref: '#/channels/inbox/messages/Failure'}]
  machines:
    action: receive
    channel: {$ref: '#/channels/machines'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Machines'}, {$ref: '#/channels/inbox/messages/Failure'}]
  groupMachines:
    action: receive
    channel: {$ref: '#/channels/groupMachines'}
    reply:
      channel: {$ref: '#/channels/inbox'}
      messages: [{$ref: '#/channels/inbox/messages/Machines'}, {$ref: '#/channels/inbox/messages/Failure'}]
  dispatch:
    action: send
    channel: {$ref: '#/channels/dispatch'}
  alerts:
    action: send
    channel: {$ref: '#/channels/alerts'}
  applied:
    action: send
    channel: {$ref: '#/channels/applied'}
  rejected:
    action: send
    channel: {$ref: '#/channels/rejected'}

components:
  parameters:
    machine:
      description: The machine's token, of 1 to 128 bytes with no space, control character, `.`, `*` or `>`.
    group:
      description: The name of a group of daemons.

  schemas:
    Time:
      description: RFC 3339 with an offset, or a number of units from the machine's time zero. Null if there is none.
      type: [string, number, "null"]
      format: date-time
    Duration:
      description: A number of units, or text such as 1h30m.
      type: [string, number]
    Attributes:
      description: The planner's other columns. They come back with the job.
      type: object
      additionalProperties: {type: string}

    Type:
      type: string
      enum: [release, start, completion, disruption]
    Kind:
      type: string
      enum: [down, up, add, revise, block, abort, cancel]
    Action:
      type: string
      enum: [run, wait, down, idle]
    Reason:
      type: string
      enum: [only_choice, earliest_due, lowest_risk, same_family, requested, running, urgent_arrival, nothing_ready, nothing_safe, planning, machine_down, no_jobs]
    Guarantee:
      type: string
      enum: [holds, broken]
    JobState:
      type: string
      enum: [expected, ready, blocked, running, done, cancelled]
    AlertKind:
      type: string
      enum: [guarantee_broken, release_overdue, machine_down, job_blocked, order_violated, promise_moved, event_rejected, clock_suspect]
    AlertState:
      type: string
      enum: [firing, resolved, notice]
    Severity:
      type: string
      enum: [info, warning, critical]
    Cause:
      type: string
      enum: [overrun, breakdown, idle, late_release, early_release, late_start, off_menu, revision, new_job, abort, block, return, requested, guarantee, calendar, clock, bad_event]
    Code:
      type: string
      enum: [bad_request, unknown_machine, unknown_job, not_on_menu, too_large, unavailable]

    Event:
      description: Something that happened on the floor. Only an add or a revise has a job's columns, and these two refuse unknown fields.
      type: object
      properties:
        id: {type: string, description: An event that repeats an applied id changes nothing. At most 256 bytes.}
        at: {$ref: '#/components/schemas/Time'}
        kind: {$ref: '#/components/schemas/Kind'}
        job: {type: string}
        attempt: {type: integer, description: The event is rejected if the job is at another.}
        until: {$ref: '#/components/schemas/Time'}
        release: {$ref: '#/components/schemas/Time'}
        release_min: {$ref: '#/components/schemas/Time'}
        release_max: {$ref: '#/components/schemas/Time'}
        processing: {$ref: '#/components/schemas/Duration'}
        processing_min: {$ref: '#/components/schemas/Duration'}
        processing_max: {$ref: '#/components/schemas/Duration'}
        due: {$ref: '#/components/schemas/Time'}
        due_min: {$ref: '#/components/schemas/Time'}
        due_max: {$ref: '#/components/schemas/Time'}
        setup: {$ref: '#/components/schemas/Duration'}
        family: {type: string}
        attributes: {$ref: '#/components/schemas/Attributes'}

    Stored:
      description: The stream's answer to an event sent as a request. The event is on disk, and its verdict is yet to come.
      type: object
      required: [stream, seq]
      properties:
        stream: {type: string}
        seq: {type: integer}
        duplicate: {type: boolean, description: The Nats-Msg-Id header was seen before and the event was dropped.}
        domain: {type: string}

    Applied:
      type: object
      required: [id]
      properties:
        id: {type: string}

    Rejected:
      type: object
      required: [id, subject, error]
      properties:
        id: {type: string, description: Empty if the message had none.}
        subject: {type: string}
        error: {type: string}
        code: {$ref: '#/components/schemas/Code'}

    NextRequest:
      type: object
      properties:
        id: {type: string, description: A request that repeats an answered id gets that answer again.}
        at: {$ref: '#/components/schemas/Time'}
        completed: {type: string, description: The job just finished. It is applied first.}
        job: {type: string, description: Claim this menu entry in place of the pick.}
        peek: {type: boolean, description: Claim nothing.}
        limit: {type: integer, description: How many menu entries to list. 20 by default and at most 1000.}

    Decision:
      description: What a machine should do, and why.
      type: object
      required: [machine, seq, at, plan, action, claimed, repeat, reason, explanation, menu_size, menu]
      properties:
        machine: {type: string}
        seq: {type: integer, description: Rises with each new decision of the machine.}
        request: {type: string, description: The id of the request that this answers.}
        at: {$ref: '#/components/schemas/Time'}
        plan: {type: integer}
        action: {$ref: '#/components/schemas/Action'}
        job: {type: string, description: The job to run or the one awaited.}
        attempt: {type: integer}
        promise: {$ref: '#/components/schemas/Time'}
        attributes: {$ref: '#/components/schemas/Attributes'}
        until: {$ref: '#/components/schemas/Time'}
        claimed: {type: boolean, description: False for an offer.}
        repeat: {type: boolean, description: The job was running already.}
        reason: {$ref: '#/components/schemas/Reason'}
        explanation: {type: string}
        menu_size: {type: integer}
        menu: {type: array, items: {$ref: '#/components/schemas/MenuEntry'}}

    MenuEntry:
      description: A job that can start now without endangering a promise.
      type: object
      required: [job]
      properties:
        job: {type: string}
        widened: {type: boolean, description: The slack lets it go ahead of the plan.}

    StatusRequest:
      type: object
      properties:
        at: {$ref: '#/components/schemas/Time'}
        after: {type: string, description: The after of the previous page.}
        limit: {type: integer}
        open: {type: boolean, description: Leave out the jobs that are done or cancelled.}
        detail: {type: boolean, description: Add what it takes to draw the plan.}

    Status:
      description: The state of one machine. Lateness and slack are in its unit.
      type: object
      required: [machine, name, at, unit, zero, working_time, plan, planning, guarantee, down, promised_lateness, worst_lateness, slack, open_jobs, menu_size, alerts]
      properties:
        machine: {type: string, description: The token.}
        name: {type: string, description: The planner's name for it.}
        at: {$ref: '#/components/schemas/Time'}
        unit: {type: string, description: What plain numbers count.}
        zero: {$ref: '#/components/schemas/Time'}
        working_time: {type: boolean, description: It has a calendar and lengths of time leave out the gaps.}
        plan: {type: integer, description: 1 plus the number of re-solves.}
        planning: {type: boolean, description: A re-solve is pending.}
        guarantee: {$ref: '#/components/schemas/Guarantee'}
        running: {type: string}
        next: {type: string, description: The job to run or await. A forecast while the machine is busy.}
        down: {type: boolean}
        down_until: {$ref: '#/components/schemas/Time'}
        promised_lateness: {type: [number, "null"]}
        worst_lateness: {type: [number, "null"]}
        slack: {type: [number, "null"], description: The least promise less worst completion.}
        open_jobs: {type: integer}
        menu_size: {type: integer, description: That of the latest decision.}
        alerts: {type: array, items: {$ref: '#/components/schemas/Alert'}}
        jobs: {type: array, items: {$ref: '#/components/schemas/JobStatus'}}
        after: {type: string, description: Set if there is another page.}
        gaps: {type: array, items: {$ref: '#/components/schemas/Gap'}}

    JobStatus:
      description: A job's latest attempt. The earliest start and the latenesses come with detail.
      type: object
      required: [id, attempt, state, release, due, promise, worst_completion]
      properties:
        id: {type: string}
        attempt: {type: integer}
        state: {$ref: '#/components/schemas/JobState'}
        release: {$ref: '#/components/schemas/Time'}
        due: {$ref: '#/components/schemas/Time'}
        promise: {$ref: '#/components/schemas/Time'}
        worst_completion: {$ref: '#/components/schemas/Time'}
        started: {$ref: '#/components/schemas/Time'}
        completed: {$ref: '#/components/schemas/Time'}
        earliest_start: {$ref: '#/components/schemas/Time'}
        best_lateness: {type: number}
        worst_lateness: {type: number}
        promised_lateness: {type: number}
        family: {type: string}
        attributes: {$ref: '#/components/schemas/Attributes'}

    Gap:
      description: A time off shift.
      type: object
      required: [from, to]
      properties:
        from: {$ref: '#/components/schemas/Time'}
        to: {$ref: '#/components/schemas/Time'}

    ReplanRequest:
      type: object
      properties:
        id: {type: string, description: A repeated id causes no second re-solve.}
        at: {$ref: '#/components/schemas/Time'}

    LoadRequest:
      type: object
      required: [jobs]
      properties:
        id: {type: string, description: Needed for a load in parts.}
        at: {$ref: '#/components/schemas/Time'}
        name: {type: string, description: The machine's name where that is not its token.}
        unit: {type: string, description: What the rows' numbers count. The load is refused if the machine's is another.}
        jobs: {type: array, items: {$ref: '#/components/schemas/Order'}}
        sync: {type: boolean, description: Cancel the unstarted jobs of earlier loads that this one lacks.}
        part: {type: integer, description: Counts from 1.}
        parts: {type: integer}

    Order:
      description: A row of an orders file. Any other field is kept as an attribute.
      type: object
      required: [id]
      properties:
        id: {type: string}
        release: {$ref: '#/components/schemas/Time'}
        release_min: {$ref: '#/components/schemas/Time'}
        release_max: {$ref: '#/components/schemas/Time'}
        processing: {$ref: '#/components/schemas/Duration'}
        processing_min: {$ref: '#/components/schemas/Duration'}
        processing_max: {$ref: '#/components/schemas/Duration'}
        due: {$ref: '#/components/schemas/Time'}
        due_min: {$ref: '#/components/schemas/Time'}
        due_max: {$ref: '#/components/schemas/Time'}
        setup: {$ref: '#/components/schemas/Duration'}
        family: {type: string}
        attributes: {$ref: '#/components/schemas/Attributes'}

    Loaded:
      description: What a load did with its rows.
      type: object
      required: [machine, added, revised, unchanged, skipped, cancelled]
      properties:
        machine: {type: string}
        added: {type: integer}
        revised: {type: integer}
        unchanged: {type: integer}
        skipped: {type: integer, description: The rows of finished jobs.}
        skipped_jobs: {type: array, items: {type: string}}
        cancelled: {type: integer}
        staged: {type: boolean, description: This answers a part that is not the last.}

    QuoteRequest:
      description: A new job's columns, of which only the processing is needed.
      type: object
      properties:
        at: {$ref: '#/components/schemas/Time'}
        release: {$ref: '#/components/schemas/Time'}
        release_min: {$ref: '#/components/schemas/Time'}
        release_max: {$ref: '#/components/schemas/Time'}
        processing: {$ref: '#/components/schemas/Duration'}
        processing_min: {$ref: '#/components/schemas/Duration'}
        processing_max: {$ref: '#/components/schemas/Duration'}
        due: {$ref: '#/components/schemas/Time'}
        due_min: {$ref: '#/components/schemas/Time'}
        due_max: {$ref: '#/components/schemas/Time'}
        setup: {$ref: '#/components/schemas/Duration'}
        family: {type: string}
        attributes: {$ref: '#/components/schemas/Attributes'}

    Quote:
      description: The earliest completion that moves no standing promise.
      type: object
      required: [machine, at, promise, safe_due, lateness, explanation]
      properties:
        machine: {type: string}
        at: {$ref: '#/components/schemas/Time'}
        promise: {$ref: '#/components/schemas/Time'}
        safe_due: {$ref: '#/components/schemas/Time'}
        lateness: {type: [number, "null"], description: The promise less the earliest due.}
        explanation: {type: string}

    HistoryRequest:
      type: object
      properties:
        before: {type: integer, description: The before of the previous page.}
        limit: {type: integer}

    History:
      type: object
      required: [machine, entries]
      properties:
        machine: {type: string}
        entries: {type: array, items: {$ref: '#/components/schemas/Entry'}}
        before: {type: integer, description: Set if there is an older page.}

    Entry:
      description: One of an event with its type, a rejection, a load, a decision and an alert.
      type: object
      required: [at]
      properties:
        at: {$ref: '#/components/schemas/Time'}
        type: {$ref: '#/components/schemas/Type'}
        event: {$ref: '#/components/schemas/Event'}
        rejected: {$ref: '#/components/schemas/Rejected'}
        loaded: {$ref: '#/components/schemas/Loaded'}
        decision: {$ref: '#/components/schemas/Decision'}
        alert: {$ref: '#/components/schemas/Alert'}

    MachinesRequest:
      type: object
      properties:
        after: {type: string, description: The after of the previous page.}
        limit: {type: integer}

    Machines:
      type: object
      required: [machines]
      properties:
        machines: {type: array, items: {$ref: '#/components/schemas/Status'}}
        after: {type: string, description: Set if there is another page.}

    AckRequest:
      type: object
      required: [alert]
      properties:
        alert: {type: string, description: Its id.}

    Alert:
      description: Something that an operator should know. An id and a revision name one message.
      type: object
      required: [id, revision, machine, kind, state, severity, at, cause, explanation, acknowledged, jobs, job_count]
      properties:
        id: {type: string}
        revision: {type: integer}
        machine: {type: string}
        kind: {$ref: '#/components/schemas/AlertKind'}
        state: {$ref: '#/components/schemas/AlertState'}
        severity: {$ref: '#/components/schemas/Severity'}
        at: {$ref: '#/components/schemas/Time'}
        cause: {$ref: '#/components/schemas/Cause'}
        event: {type: string, description: The id of the event that was the cause.}
        explanation: {type: string}
        acknowledged: {type: boolean}
        plan: {type: integer, description: The plan that a re-solve made.}
        jobs: {type: array, items: {$ref: '#/components/schemas/JobAtRisk'}}
        job_count: {type: integer, description: How many jobs are hit. Only the worst 100 are listed.}

    JobAtRisk:
      description: A job whose promise is endangered, or has moved.
      type: object
      required: [id, due, promise, worst_completion]
      properties:
        id: {type: string}
        due: {$ref: '#/components/schemas/Time'}
        old_promise: {$ref: '#/components/schemas/Time'}
        promise: {$ref: '#/components/schemas/Time'}
        worst_completion: {$ref: '#/components/schemas/Time'}

    Failure:
      type: object
      required: [error]
      properties:
        error: {$ref: '#/components/schemas/Error'}

    Error:
      description: Only unavailable is worth a retry.
      type: object
      required: [code, message]
      properties:
        code: {$ref: '#/components/schemas/Code'}
        message: {type: string}
        jobs: {type: array, items: {$ref: '#/components/schemas/JobAtRisk'}}
        missing_part: {type: integer, description: The first part that a load lacks.}
