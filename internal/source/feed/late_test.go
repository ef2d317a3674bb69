package feed_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

const secret = "document:secret#viewer@user:anne"

func TestAReplicaThatStallsAcrossASlowCommit(t *testing.T) {
	t.Parallel()
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnPostgresWithReplica, Flags: patient})
	r := newRig(t, server, time.Second)
	r.write(secret)
	r.start()
	commit := r.removeSlowly(secret)
	r.write("document:later#viewer@user:bob")
	r.until("the later write", func() bool { return r.has("document:later#viewer@user:bob") })
	server.Replica.PauseReplay(t)
	commit()
	r.syncedIn(3 * r.window)
	server.Replica.ResumeReplay(t)
	r.until("the revocation", func() bool { return !r.has(secret) })

	// A change that visibly arrives late holds the sync back, until one arrives on time.
	server.Replica.PauseReplay(t)
	r.write("document:delayed#viewer@user:bob")
	r.syncedIn(3 * time.Second)
	server.Replica.ResumeReplay(t)
	r.until("the sync to go back", func() bool { return r.doubt != "" && time.Since(r.synced) > 3*time.Second })
	r.write("document:prompt#viewer@user:bob")
	r.until("the doubt to end", func() bool { return r.doubt == "" })
	r.requireExact()
}

func TestACommitLaterThanTheWindowIsFound(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: patient}), 200*time.Millisecond)
	r.write(secret)
	r.start()
	commit := r.removeSlowly(secret)
	for _, key := range series(3, "document:later%d#viewer@user:bob") { // the log moves on by several windows
		r.write(key)
		r.syncedIn(2 * r.window)
	}
	commit()
	r.until("the revocation", func() bool { return !r.has(secret) })
	r.requireExact()
}

// MySQL writes its timestamps in the session's time zone, for one.
func TestWrongTimestampsAreNoDelay(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{}), time.Second)
	r.exec(`CREATE FUNCTION skew() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.inserted_at := now() - interval '2 hours'; RETURN NEW; END $$;
		CREATE TRIGGER skew BEFORE INSERT ON changelog FOR EACH ROW WHEN (NEW.%s) EXECUTE FUNCTION skew()`)
	r.start()
	r.syncedIn(0)
	r.write(secret)
	r.requireExact()
	r.locked(func() { require.Empty(t, r.doubt) })
}

func TestAGatewaysDateDoesNotMoveTheStart(t *testing.T) {
	t.Parallel()
	for _, skew := range []time.Duration{12 * time.Second, -time.Hour} {
		r := newRig(t, testenv.SharedOpenFGA(t), time.Second)
		target, err := url.Parse(r.url)
		require.NoError(t, err)
		forward := httputil.NewSingleHostReverseProxy(target)
		forward.ModifyResponse = func(response *http.Response) error {
			response.Header.Set("Date", time.Now().Add(skew).UTC().Format(http.TimeFormat))
			return nil
		}
		gateway := httptest.NewServer(forward)
		t.Cleanup(gateway.Close)
		r.url = gateway.URL
		r.write(append(series(250, "document:d%d#viewer@user:bob"), secret)...)
		r.build()
		require.WithinDuration(t, time.Now(), r.cursor.Start, time.Minute, "an old log need not be read from its start")
		r.remove(secret) // after the build has read it
		r.start()
		r.requireExact()
	}
}

func TestNewChangesDoNotWaitForAReread(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.SharedOpenFGA(t), time.Minute)
	r.write(secret)
	r.start()
	r.syncedIn(0)
	held, release := make(chan struct{}, 1), make(chan struct{})
	defer close(release)
	r.proxy.Inject(func(request *http.Request) int {
		if request.URL.Query().Has("start_time") { // only a re-read goes back to where the feed began
			select {
			case held <- struct{}{}:
			default:
			}
			<-release
		}
		return 0
	})
	<-held
	time.Sleep(1100 * time.Millisecond) // or else the revocation could be part of a Write that the build saw, for all that the log shows
	removed := time.Now()
	r.remove(secret)
	r.until("the revocation", func() bool { return !r.has(secret) })
	r.locked(func() { require.True(t, r.synced.Before(removed)) })
}

func TestABacklogIsDeliveredInPieces(t *testing.T) {
	t.Parallel()
	const backlog = 2000
	r := newRig(t, testenv.SharedOpenFGA(t), time.Second)
	r.build()
	for keys := range slices.Chunk(series(backlog, "document:d%d#viewer@user:anne"), 100) {
		r.write(keys...)
	}
	r.proxy.Inject(func(*http.Request) int { // a busy server, whose backlog takes longer to read than a batch may
		time.Sleep(100 * time.Millisecond)
		return 0
	})
	r.start()
	r.requireExact()
	r.locked(func() {
		for _, batch := range r.batches {
			require.Less(t, len(batch), backlog)
		}
	})
}
